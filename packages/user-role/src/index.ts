export { UserRoleModule } from './user-role.module.js';
export { Role, RoleWebservice, UserRole } from './role/role.entity.js';
export { type RoleWebserviceFixtures, RoleWebservices } from './role/role.fixtures.js';
export { RoleService } from './role/role.service.js';
