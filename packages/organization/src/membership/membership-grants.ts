import { type ClientGrant, type Context, Database, type Grants } from '@lys/core';
import { GrantContributor, type WatchedShare } from '@lys/user-auth';
import { RoleService } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import { ClientRole, ClientRoleHolder } from '../role/client-role.entity.js';
import { Membership, MembershipRole } from './membership.entity.js';
import { openMemberships } from './open-memberships.js';

const TABLES = [
  'membership',
  'client',
  'lys_client_closure',
  'membership_role',
  'role',
  'role_webservice',
  'lys_client_role_holder',
  'lys_client_role',
];

/** Grants what a user holds in the one client that they act in, so a request costs the same however many they have. */
@Injectable()
export class MembershipGrants extends GrantContributor {
  override readonly watchedTables: readonly string[] | undefined;

  constructor(
    private readonly roles: RoleService,
    private readonly database: Database,
  ) {
    super();
    // A subclass may decide by anything what a role opens.
    if (roles.constructor === RoleService) this.watchedTables = TABLES;
  }

  async grantsOf(
    ctx: Context,
    userId: string,
    withDormant: boolean,
    clientId?: string,
  ): Promise<WatchedShare & Pick<Grants, 'confinedTo'>> {
    const memberships = this.database.query(ctx, Membership).where({ userId });
    if (withDormant) {
      const clients: ClientGrant[] = [];
      for (const each of await memberships.with('client').many())
        clients.push(await this.grantOf(ctx, each, true));
      return { clients };
    }
    const [acting, another] = await openMemberships(this.database, ctx, userId, clientId)
      .with('client')
      .many(2);
    if (acting) {
      const { lysRequiresSecondFactor: secondFactor, lysSignInMethod: method } = acting.client;
      return {
        clients: [await this.grantOf(ctx, acting, false)],
        dependsOn: [acting.id, acting.clientId],
        ...((secondFactor || method) && {
          demands: [{ of: 'client', secondFactor, method: method ?? undefined }],
        }),
        ...((clientId ?? another) && { confinedTo: acting.clientId }),
      };
    }
    // A tab that is still on a closed client can sign out, list its user's clients, and restore this one.
    return clientId && (await memberships.where({ clientId }).exists())
      ? { clients: [], confinedTo: clientId }
      : {};
  }

  private async grantOf(
    ctx: Context,
    { id: membershipId, userId, client }: Membership,
    withDormant: boolean,
  ): Promise<ClientGrant> {
    const { database } = this;
    const roles = this.roles
      .query(ctx)
      .whereIn('id', database.query(ctx, MembershipRole).where({ membershipId }), 'roleId');
    const common = await this.roles.webservicesOf(ctx, roles.where({ supervisorOnly: false }), withDormant);
    const barred = withDormant ? await roles.where({ supervisorOnly: true }).many() : [];
    const owner = client.ownerId === userId;
    const holdings = database.query(ctx, ClientRoleHolder).where({ membershipId });
    const own = owner ? [] : await database.query(ctx, ClientRole).whereIn('id', holdings, 'roleId').many();
    const codes = [
      ...common,
      ...own.flatMap((role) => role.webserviceCodes),
      ...barred.map((role) => `role:${role.id}`),
    ];
    return { id: client.id, owner, webservices: [...new Set(codes)] };
  }
}
