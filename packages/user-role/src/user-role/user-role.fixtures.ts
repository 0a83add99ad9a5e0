import { GivesWay } from '@lys/core';
import { RoleWebservices } from '../role/role-webservices.js';

const USER_ADMINISTRATION = ['allUsers', 'createUser', 'updateUserRoles'];

export class UserAdministrationRoles extends RoleWebservices({
  USER_SUPERVISOR_ROLE: USER_ADMINISTRATION,
  USER_ADMIN_ROLE: USER_ADMINISTRATION,
}) {}

// A host may have given the role some of these itself.
@GivesWay()
export class UserSupervisionRoles extends RoleWebservices({
  USER_SUPERVISOR_ROLE: [
    'user',
    'updateUserEmail',
    'updatePassword',
    'updateUserPrivateData',
    'sendEmailVerification',
    'updateUserStatus',
    'listUserAuditLogs',
    'createUserObservation',
  ],
}) {}
