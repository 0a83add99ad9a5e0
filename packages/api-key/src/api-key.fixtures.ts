import { GivesWay } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';

@GivesWay()
export class ApiKeyRoles extends RoleWebservices({
  CLIENT_ADMIN_ROLE: ['lysCreateApiKey', 'lysAllApiKeys', 'lysRevokeApiKey'],
  CLIENT_SUPERVISOR_ROLE: ['lysAllApiKeys', 'lysRevokeApiKey'],
}) {}
