import { Fixtures, type Values } from '@lys/core';
import { NotificationSeverity } from './notification.entity.js';

export class NotificationSeverityFixtures extends Fixtures(NotificationSeverity) {
  rows(): Values<NotificationSeverity>[] {
    return ['INFO', 'SUCCESS', 'WARNING', 'ERROR'].map((id) => ({ id }));
  }
}
