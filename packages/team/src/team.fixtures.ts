import { GivesWay } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';

const INVITING = ['lysInviteToClient', 'lysAllInvitations', 'lysRevokeInvitation'];

@GivesWay()
export class TeamRoles extends RoleWebservices({
  USER_ADMIN_ROLE: INVITING,
  USER_SUPERVISOR_ROLE: INVITING,
}) {}
