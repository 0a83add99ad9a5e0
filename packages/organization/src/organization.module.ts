import { LysApp } from '@lys/core';
import { UserRoleModule } from '@lys/user-role';
import type { DynamicModule } from '@nestjs/common';
import { Client } from './client/client.entity.js';
import { ClientNode } from './client/client.node.js';
import { MembershipGrants } from './membership/membership-grants.js';
import { Membership, MembershipRole } from './membership/membership.entity.js';
import { createClients } from './migrations/0001-create-clients.js';

/** Clients, their members, and the roles that members hold in them. */
@LysApp({
  name: 'organization',
  requires: [UserRoleModule],
  entities: [Client, Membership, MembershipRole],
  services: [MembershipGrants],
  nodes: [ClientNode],
  migrations: [createClients],
})
export class OrganizationModule {
  static forRoot(): DynamicModule {
    return { module: OrganizationModule };
  }
}
