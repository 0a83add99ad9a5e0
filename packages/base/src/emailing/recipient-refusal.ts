/** What nodemailer adds to an error. */
export interface SmtpFailure {
  readonly command?: string;
  readonly response?: string;
}

// RFC 3463: 1.x is the address and 2.x the mailbox, but 1.7 and 1.8 are the sender's address.
const ABOUT_RECIPIENT = /^(1\.(?![78]$)\d+|2\.[12])$/;
const ABOUT_US =
  /relay|sender|\bfrom\b|quota|limit|auth|verif|block|banned|listed|spam|policy|client host|suspend/i;

/** Whether the server will never take mail for this address. Any other refusal may pass, or be put right. */
export function isRecipientRefusal({ command, response = '' }: SmtpFailure): boolean {
  const [, code, status] = /^(5\d\d)(?:[ -]#?5\.(\d{1,3}\.\d{1,3})\b)?/.exec(response) ?? [];
  if (!code || command !== 'RCPT TO') return false;
  if (status && status !== '1.0' && !status.startsWith('0.')) return ABOUT_RECIPIENT.test(status);
  // With no status, only the words tell. An address among them is not the server's own.
  return ['550', '551', '553'].includes(code) && !ABOUT_US.test(response.replace(/\S+@\S+/g, ''));
}
