import { LysApp } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { CatalogModule } from '../catalog/catalog.module.js';
import { DemoPassword } from './accounts.js';
import { DemoClients, DemoMembershipRoles, DemoMemberships } from './client.fixtures.js';
import { DemoProducts } from './product.fixtures.js';
import { ProductRoles, ProductRoleWebservices } from './role.fixtures.js';
import { DemoAddresses, DemoProfiles, DemoUsers } from './user.fixtures.js';

/** The catalog's roles and, in dev and demo, two clients with their users and products. */
@LysApp({
  name: 'demo',
  requires: [OrganizationModule, CatalogModule],
  fixtures: [
    ProductRoles,
    ProductRoleWebservices,
    DemoUsers,
    DemoAddresses,
    DemoProfiles,
    DemoClients,
    DemoMemberships,
    DemoMembershipRoles,
    DemoProducts,
  ],
})
export class DemoModule {
  static forRoot(password: string): DynamicModule {
    return {
      module: DemoModule,
      providers: [{ provide: DemoPassword, useValue: new DemoPassword(password) }],
    };
  }
}
