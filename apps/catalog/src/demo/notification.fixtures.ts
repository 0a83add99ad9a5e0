import { Fixtures, type Values } from '@lys/core';
import { NotificationSeverityFixtures, NotificationType } from '@lys/user-auth';

export class DemoNotificationTypes extends Fixtures(NotificationType, {
  dependsOn: () => [NotificationSeverityFixtures],
}) {
  rows(): Values<NotificationType>[] {
    return [{ id: 'ANNOUNCEMENT', description: 'An announcement', severityId: 'INFO' }];
  }
}
