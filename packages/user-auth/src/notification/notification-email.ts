import { type EmailContent, EmailTemplate, simpleEmail } from '@lys/base';

/** What the e-mail of a notification is written from. */
export interface NotificationEmailVariables {
  readonly typeId: string;
  /** The type's description, or else its code. */
  readonly title: string;
  readonly data: Readonly<Record<string, unknown>> | null;
  readonly url: string | undefined;
}

const writer =
  (label: string) =>
  ({ title, data, url }: NotificationEmailVariables): EmailContent =>
    simpleEmail({
      subject: title,
      paragraphs: [typeof data?.message === 'string' ? data.message : title],
      button: url === undefined ? undefined : { label, url },
    });

/** Brings a notification to a user's inbox. */
export const notificationEmail = new EmailTemplate('NOTIFICATION', {
  en: writer('Open'),
  fr: writer('Ouvrir'),
});
