import { EmailTemplate, simpleEmail } from '@lys/base';

interface Invited {
  readonly clientName: string;
  readonly link: string;
  readonly days: number;
}

/** Holds the link by which an invitation is accepted or declined. */
export const clientInvitationEmail = new EmailTemplate<Invited>('LYS_CLIENT_INVITATION', {
  en: ({ clientName, link, days }) =>
    simpleEmail({
      subject: `You are invited to join ${clientName}`,
      paragraphs: ['Hello,', `You are invited to join ${clientName}. You can accept or decline.`],
      button: { label: 'See the invitation', url: link },
      footnote: `The link works for ${days} day${days > 1 ? 's' : ''}. If you do not know why you got it, ignore it.`,
    }),
  fr: ({ clientName, link, days }) =>
    simpleEmail({
      subject: `${clientName} vous invite`,
      paragraphs: [
        'Bonjour,',
        `${clientName} vous invite à rejoindre son espace. Vous pouvez accepter ou refuser.`,
      ],
      button: { label: 'Voir l’invitation', url: link },
      footnote: `Ce lien est valable ${days} jour${days > 1 ? 's' : ''}. Si vous ne l’attendiez pas, ignorez-le.`,
    }),
});
