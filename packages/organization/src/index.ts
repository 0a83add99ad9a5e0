export type { OrganizationOptions } from './organization-settings.js';
export { OrganizationModule } from './organization.module.js';
export {
  ClientCreated,
  MemberAdded,
  MemberRemoved,
  MemberRolesChanged,
  OwnershipTransferred,
} from './events.js';

export { Client } from './client/client.entity.js';
export { ClientNode } from './client/client.node.js';
export { ClientService } from './client/client.service.js';

export { Membership, MembershipRole } from './membership/membership.entity.js';
export { type MemberFilter, MembershipService, type Placement } from './membership/membership.service.js';
