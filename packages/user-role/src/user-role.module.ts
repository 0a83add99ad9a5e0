import { LysApp } from '@lys/core';
import { UserAuthModule } from '@lys/user-auth';
import type { DynamicModule } from '@nestjs/common';
import { createRoles } from './migrations/0001-create-roles.js';
import { RoleGrants } from './role/role-grants.js';
import { Role, RoleWebservice, UserRole } from './role/role.entity.js';
import { RoleService } from './role/role.service.js';

/** Roles, and the webservices that they open. */
@LysApp({
  name: 'user-role',
  requires: [UserAuthModule],
  entities: [Role, RoleWebservice, UserRole],
  services: [RoleService, RoleGrants],
  migrations: [createRoles],
})
export class UserRoleModule {
  static forRoot(): DynamicModule {
    return { module: UserRoleModule };
  }
}
