export { UserRoleModule } from './user-role.module.js';
export { UserRolesChanged } from './events.js';

export { type RoleWebserviceFixtures, RoleRights, RoleWebservices } from './role/role-webservices.js';
export { Role, RoleWebservice } from './role/role.entity.js';
export { RoleNode } from './role/role.node.js';
export { type RoleValues, RoleService } from './role/role.service.js';

export { RoleAssignments, type RoleChange, type RoleRequest } from './user-role/role-assignments.js';
export { UserRole } from './user-role/user-role.entity.js';
export { CreateUserWithRolesInput, UpdateUserRolesInput } from './user-role/user-role.inputs.js';
export { UserRoleService } from './user-role/user-role.service.js';

export { NotificationTypeRole } from './notification/notification-type-role.entity.js';
