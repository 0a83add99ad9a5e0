import { Fixtures, type Values } from '@lys/core';
import { Client, Membership, MembershipRole } from '@lys/organization';
import { ACME, CAROL_AT_ACME, DEMO_ENVIRONMENTS as environments, GLOBEX } from './accounts.js';
import { ProductRoles } from './role.fixtures.js';
import { DemoUsers } from './user.fixtures.js';

export class DemoClients extends Fixtures(Client, { environments, dependsOn: () => [DemoUsers] }) {
  rows(): Values<Client>[] {
    return [ACME, GLOBEX];
  }
}

export class DemoMemberships extends Fixtures(Membership, {
  environments,
  dependsOn: () => [DemoClients],
  key: ['userId'],
}) {
  rows(): Values<Membership>[] {
    return [...[ACME, GLOBEX].map(({ id, ownerId }) => ({ clientId: id, userId: ownerId })), CAROL_AT_ACME];
  }
}

export class DemoMembershipRoles extends Fixtures(MembershipRole, {
  environments,
  dependsOn: () => [DemoMemberships, ProductRoles],
  key: ['membershipId', 'roleId'],
}) {
  rows(): Values<MembershipRole>[] {
    return [{ membershipId: CAROL_AT_ACME.id, roleId: 'PRODUCT_READER_ROLE' }];
  }
}
