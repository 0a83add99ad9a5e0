import { GivesWay } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';

const READING = ['lysAllAuditEvents', 'lysExportAuditEvents'];

@GivesWay()
export class AuditRoles extends RoleWebservices({
  CLIENT_ADMIN_ROLE: READING,
  CLIENT_SUPERVISOR_ROLE: READING,
}) {}
