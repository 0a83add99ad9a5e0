export { OrganizationModule } from './organization.module.js';
export { Client } from './client/client.entity.js';
export { ClientNode } from './client/client.node.js';
export { Membership, MembershipRole } from './membership/membership.entity.js';
