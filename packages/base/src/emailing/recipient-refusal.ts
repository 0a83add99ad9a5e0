/** What nodemailer adds to an error. */
export interface SmtpFailure {
  readonly command?: string;
  readonly response?: string;
}

// RFC 3463 and 7505: the recipient's mailbox, domain or syntax, one that has moved, or one that is closed or full.
const RECIPIENT_STATUSES = ['1.1', '1.2', '1.3', '1.6', '1.10', '2.1', '2.2'];
const ABOUT_RECIPIENT =
  /no such|unknown|unrout|unavailable|not (found|exist|local)|n't exist|invalid (recipient|mailbox|address)|no mailbox/i;
const ABOUT_US =
  /relay|sender|\bfrom\b|quota|limit|auth|verif|block|banned|listed|spam|policy|host|helo|service|suspend/i;

/** Whether the server will never take mail for this address. Any other refusal may pass, or be put right. */
export function isRecipientRefusal({ command, response = '' }: SmtpFailure): boolean {
  if (command !== 'RCPT TO' || !response.startsWith('5')) return false;
  // qmail puts the status last.
  const [, status] = /(?:^5\d\d[ -]#?|\(#)5\.(\d{1,3}\.\d{1,3})\b/.exec(response) ?? [];
  if (status && status !== '1.0' && !status.startsWith('0.')) return RECIPIENT_STATUSES.includes(status);
  // With no status, only the words tell. An address among them is not the server's own.
  const words = response.replace(/\S+@\S+/g, '');
  return /^55[013]/.test(words) && ABOUT_RECIPIENT.test(words) && !ABOUT_US.test(words);
}
