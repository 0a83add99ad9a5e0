import { EmailTemplate, simpleEmail } from '@lys/base';
import type { NotificationEmailVariables } from '@lys/user-auth';

type Facts = Readonly<Record<'client_name' | 'host' | 'reason', string>>;

/** Tells a client's administrators that an endpoint gets nothing more until they resume it. */
export const endpointPausedEmail = new EmailTemplate<NotificationEmailVariables>('LYS_WEBHOOK_PAUSED', {
  en({ data }) {
    const { client_name: client, host, reason } = data as Facts;
    return simpleEmail({
      subject: 'A webhook endpoint has been paused',
      paragraphs: [
        `The endpoint of ${client} at ${host} has been paused. ${reason}`,
        'New events wait, and are sent when you resume it.',
      ],
    });
  },
  fr({ data }) {
    const { client_name: client, host, reason } = data as Facts;
    return simpleEmail({
      subject: 'Un webhook a été suspendu',
      paragraphs: [
        `Le webhook de ${client} vers ${host} a été suspendu.`,
        'Les nouveaux événements sont conservés, et seront envoyés quand vous le réactiverez.',
      ],
      footnote: reason,
    });
  },
});
