import { LysApp } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { DemoPassword } from './accounts.js';
import { DemoClients, DemoMembershipRoles, DemoMemberships } from './client.fixtures.js';
import { DemoNotificationTypes } from './notification.fixtures.js';
import { ProductRoles, ProductRoleWebservices } from './role.fixtures.js';
import { DemoAddresses, DemoProfiles, DemoUsers } from './user.fixtures.js';

/** The catalog's roles and, in dev and demo, two clients with their users. */
@LysApp({
  name: 'demo-accounts',
  requires: [OrganizationModule],
  fixtures: [
    ProductRoles,
    ProductRoleWebservices,
    DemoUsers,
    DemoAddresses,
    DemoProfiles,
    DemoClients,
    DemoMemberships,
    DemoMembershipRoles,
    DemoNotificationTypes,
  ],
})
export class DemoAccountsModule {
  static forRoot(password: string): DynamicModule {
    return {
      module: DemoAccountsModule,
      providers: [{ provide: DemoPassword, useValue: new DemoPassword(password) }],
    };
  }
}
