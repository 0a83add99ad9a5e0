import { GivesWay } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';

const MEMBER_ADMINISTRATION = [
  'clientUser',
  'allClientUsers',
  'createClientUser',
  'resendClientUserInvitation',
  'updateClientUserEmail',
  'updateClientUserPrivateData',
  'updateClientUserRoles',
  'removeClientUser',
];

export class OrganizationRoles extends RoleWebservices({
  USER_SUPERVISOR_ROLE: [...MEMBER_ADMINISTRATION, 'addClientUser'],
  USER_ADMIN_ROLE: MEMBER_ADMINISTRATION,
  CLIENT_SUPERVISOR_ROLE: ['allClients', 'client', 'updateClient'],
  CLIENT_ADMIN_ROLE: ['client', 'updateClient'],
}) {}

@GivesWay()
export class ClientRoleAdministration extends RoleWebservices({
  USER_ADMIN_ROLE: ['lysAllClientRoles', 'lysCreateClientRole', 'lysUpdateClientRole', 'lysDeleteClientRole'],
}) {}
