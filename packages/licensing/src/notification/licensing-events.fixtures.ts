import { Fixtures, GivesWay, type Values } from '@lys/core';
import { NotificationSeverityFixtures, NotificationType } from '@lys/user-auth';

/** The types of notification that licensing sends. */
@GivesWay()
export class LicensingEventFixtures extends Fixtures(NotificationType, {
  dependsOn: () => [NotificationSeverityFixtures],
}) {
  rows(): Values<NotificationType>[] {
    const fixed = { emailConfigurable: false, notificationConfigurable: false };
    return [
      { id: 'LICENSE_GRANTED', description: 'You were given a seat', severityId: 'SUCCESS' },
      { id: 'LICENSE_REVOKED', description: 'Your seat was taken back', severityId: 'WARNING', ...fixed },
      { id: 'SUBSCRIPTION_PAYMENT_SUCCESS', description: 'A payment was received', severityId: 'SUCCESS' },
      { id: 'SUBSCRIPTION_PAYMENT_FAILED', description: 'A payment failed', severityId: 'ERROR', ...fixed },
      { id: 'SUBSCRIPTION_CANCELED', description: 'The subscription was cancelled', severityId: 'WARNING' },
      // The owner gets an e-mail of its own, even at an address that is not verified.
      {
        id: 'SUBSCRIPTION_TRIAL_ENDING',
        description: 'A trial ends soon',
        severityId: 'WARNING',
        ...fixed,
        emailDefault: false,
      },
      { id: 'SUBSCRIPTION_TRIAL_ENDED', description: 'A trial has ended', severityId: 'WARNING' },
      {
        id: 'SUBSCRIPTION_NEEDS_STAFF',
        description: 'For staff: billing needs a person',
        severityId: 'ERROR',
      },
    ].map((type) => ({ emailDefault: true, ...type }));
  }
}
