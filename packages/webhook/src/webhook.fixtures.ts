import { Fixtures, GivesWay, type Values } from '@lys/core';
import { NotificationSeverityFixtures, NotificationType } from '@lys/user-auth';
import { RoleWebservices } from '@lys/user-role';
import { endpointPausedEmail } from './endpoint/paused-email.js';

const SUPPORT = [
  'lysAllWebhookEndpoints',
  'lysDeleteWebhookEndpoint',
  'lysAllWebhookDeliveries',
  'lysRetryWebhookDelivery',
];

@GivesWay()
export class WebhookRoles extends RoleWebservices({
  CLIENT_ADMIN_ROLE: [
    ...SUPPORT,
    'lysAllWebhookEventTypes',
    'lysCreateWebhookEndpoint',
    'lysUpdateWebhookEndpoint',
    'lysRotateWebhookSecret',
  ],
  CLIENT_SUPERVISOR_ROLE: SUPPORT,
}) {}

@GivesWay()
export class WebhookNotificationFixtures extends Fixtures(NotificationType, {
  dependsOn: () => [NotificationSeverityFixtures],
}) {
  rows(): Values<NotificationType>[] {
    return [
      {
        id: endpointPausedEmail.type,
        description: 'A webhook endpoint was paused',
        severityId: 'ERROR',
        emailDefault: true,
      },
    ];
  }
}
