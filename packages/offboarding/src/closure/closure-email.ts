import { EmailTemplate, simpleEmail } from '@lys/base';

interface Deleted {
  readonly clientName: string;
  readonly purgeAt: Date;
}

const dayOf = (locale: string, date: Date): string =>
  date.toLocaleDateString(locale, { dateStyle: 'long', timeZone: 'UTC' });

/** Tells its owner that a client is closed, and until when it can be restored. */
export const clientDeletedEmail = new EmailTemplate<Deleted>('LYS_CLIENT_DELETED', {
  en: ({ clientName, purgeAt }) =>
    simpleEmail({
      subject: `${clientName} has been deleted`,
      paragraphs: [
        `${clientName} is closed, and its subscription will not be renewed.`,
        `You can sign in and restore it before ${dayOf('en-GB', purgeAt)}. Its data is then erased for good.`,
      ],
    }),
  fr: ({ clientName, purgeAt }) =>
    simpleEmail({
      subject: `L’espace ${clientName} a été supprimé`,
      paragraphs: [
        `L’espace ${clientName} est fermé, et son abonnement ne sera pas renouvelé.`,
        `Vous pouvez vous connecter et le rétablir avant le ${dayOf('fr', purgeAt)}. Ses données seront ensuite effacées définitivement.`,
      ],
    }),
});
