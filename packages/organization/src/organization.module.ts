import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import { UserRoleModule } from '@lys/user-role';
import type { DynamicModule } from '@nestjs/common';
import { ClientClosure } from './client/client-closure.entity.js';
import { Client } from './client/client.entity.js';
import { ClientNode } from './client/client.node.js';
import { ClientService } from './client/client.service.js';
import { ClientWebservices } from './client/client.webservices.js';
import { SignUpPermission } from './client/sign-up-permission.js';
import { InviteeRelease } from './membership/invitee-release.js';
import { MemberRoles } from './membership/member-roles.js';
import { MembershipEraser } from './membership/membership-eraser.js';
import { MembershipGrants } from './membership/membership-grants.js';
import { Membership, MembershipRole } from './membership/membership.entity.js';
import { MembershipFields } from './membership/membership.node.js';
import { MembershipService } from './membership/membership.service.js';
import { MembershipWebservices } from './membership/membership.webservices.js';
import { createClients } from './migrations/0001-create-clients.js';
import { addSeveralClients } from './migrations/0002-add-several-clients.js';
import { MemberAudience } from './notification/member-audience.js';
import { ClientNotificationWebservices } from './notification/notification.webservices.js';
import { type OrganizationOptions, OrganizationSettings } from './organization-settings.js';
import { ClientRoleAdministration, OrganizationRoles } from './organization.fixtures.js';
import { ClientRole, ClientRoleHolder } from './role/client-role.entity.js';
import { ClientRoleFields, ClientRoleNode } from './role/client-role.node.js';
import { ClientRoleService } from './role/client-role.service.js';
import { ClientRoleWebservices } from './role/client-role.webservices.js';
import { GrantableCodes } from './role/grantable-codes.js';
import { OwnerDeletion } from './client/owner-deletion.js';
import { addSignInRules } from './migrations/0003-add-sign-in-rules.js';
import { SignInRuleWebservices } from './sign-in/sign-in-rule.webservices.js';
import { SignInRules } from './sign-in/sign-in-rules.js';
import { watchGrantTables } from './migrations/0004-watch-grants.js';

/** Clients, their members, and the roles that members hold in them. */
@LysApp({
  name: 'organization',
  requires: [UserRoleModule],
  entities: [Client, Membership, MembershipRole, ClientRole, ClientRoleHolder, ClientClosure],
  services: [
    ClientService,
    MembershipService,
    MemberRoles,
    MembershipGrants,
    ClientRoleService,
    GrantableCodes,
  ],
  fixtures: [OrganizationRoles, ClientRoleAdministration],
  nodes: [ClientNode, MembershipFields, ClientRoleNode, ClientRoleFields],
  webservices: [
    ClientWebservices,
    SignInRuleWebservices,
    MembershipWebservices,
    ClientRoleWebservices,
    ClientNotificationWebservices,
  ],
  providers: [
    SignUpPermission,
    MembershipEraser,
    MemberAudience,
    InviteeRelease,
    OwnerDeletion,
    SignInRules,
    { provide: OrganizationSettings, useValue: new OrganizationSettings({}) },
  ],
  migrations: [createClients, addSeveralClients, addSignInRules, watchGrantTables],
})
export class OrganizationModule {
  static forRoot(options: OrganizationOptions = {}): DynamicModule {
    return OrganizationModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<OrganizationOptions>): DynamicModule {
    return withOptions(OrganizationModule, OrganizationSettings, options);
  }
}
