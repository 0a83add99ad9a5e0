import { RoleWebservices } from '../role/role-webservices.js';

const USER_ADMINISTRATION = ['allUsers', 'createUser', 'updateUserRoles'];

export class UserAdministrationRoles extends RoleWebservices({
  USER_SUPERVISOR_ROLE: USER_ADMINISTRATION,
  USER_ADMIN_ROLE: USER_ADMINISTRATION,
}) {}
