import { LysApp } from '@lys/core';
import { UserAuthModule } from '@lys/user-auth';
import type { DynamicModule } from '@nestjs/common';
import { createRoles } from './migrations/0001-create-roles.js';
import { createNotificationRoles } from './migrations/0002-create-notification-roles.js';
import { NotificationTypeRole } from './notification/notification-type-role.entity.js';
import { StaffAudience } from './notification/staff-audience.js';
import { Role, RoleWebservice } from './role/role.entity.js';
import { RoleFixtures } from './role/role.fixtures.js';
import { RoleFields, RoleNode } from './role/role.node.js';
import { RoleService } from './role/role.service.js';
import { RoleAdministrationWebservices } from './role/role.webservices.js';
import { RoleAssignments } from './user-role/role-assignments.js';
import { RoleGrants } from './user-role/role-grants.js';
import { UserRoleEraser } from './user-role/user-role-eraser.js';
import { UserRole } from './user-role/user-role.entity.js';
import { UserAdministrationRoles, UserSupervisionRoles } from './user-role/user-role.fixtures.js';
import { UserRoleFields } from './user-role/user-role.node.js';
import { UserRoleService } from './user-role/user-role.service.js';
import { UserRoleWebservices } from './user-role/user-role.webservices.js';
import { watchGrantTables } from './migrations/0003-watch-grants.js';

/** Roles, and the webservices that they open. */
@LysApp({
  name: 'user-role',
  requires: [UserAuthModule],
  entities: [Role, RoleWebservice, UserRole, NotificationTypeRole],
  services: [RoleService, UserRoleService, RoleAssignments, RoleGrants],
  fixtures: [RoleFixtures, UserAdministrationRoles, UserSupervisionRoles],
  nodes: [RoleNode, RoleFields, UserRoleFields],
  webservices: [RoleAdministrationWebservices, UserRoleWebservices],
  providers: [UserRoleEraser, StaffAudience],
  migrations: [createRoles, createNotificationRoles, watchGrantTables],
})
export class UserRoleModule {
  static forRoot(): DynamicModule {
    return { module: UserRoleModule };
  }
}
