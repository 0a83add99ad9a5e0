export type { OrganizationOptions } from './organization-settings.js';
export { OrganizationModule } from './organization.module.js';
export {
  ClientActivity,
  ClientClosed,
  ClientCreated,
  ClientRestored,
  ClientRoleChanged,
  MemberAdded,
  MemberRemoved,
  MemberRolesChanged,
  OwnershipTransferred,
} from './events.js';

export { Client } from './client/client.entity.js';
export { ClientClosure } from './client/client-closure.entity.js';
export { ClientNode } from './client/client.node.js';
export { ClientService } from './client/client.service.js';
export { refuseUnlessOwner, speaksFor } from './client/ownership.js';

export { Membership, MembershipRole } from './membership/membership.entity.js';
export {
  type Admission,
  type MemberFilter,
  MembershipService,
  type Placement,
} from './membership/membership.service.js';

export { ClientRole } from './role/client-role.entity.js';
export { GrantableCodes } from './role/grantable-codes.js';
export { OneLine } from './one-line.js';
