import { Fixtures, type Values } from '@lys/core';
import { LOG_TYPES, UserAuditLogType } from './audit-log.entity.js';

export class AuditLogTypeFixtures extends Fixtures(UserAuditLogType) {
  rows(): Values<UserAuditLogType>[] {
    return LOG_TYPES.map((id) => ({ id }));
  }
}
