import { type Context, Database, GrantCache, LysError, type Query, Webservices } from '@lys/core';
import { type Client, ClientService, MembershipService } from '@lys/organization';
import { UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { TeamSettings } from '../team-settings.js';

/** The clients of the signed-in user. */
@Injectable()
export class OwnClients {
  constructor(
    private readonly clients: ClientService,
    private readonly memberships: MembershipService,
    private readonly users: UserService,
    private readonly webservices: Webservices,
    private readonly grants: GrantCache,
    private readonly database: Database,
    private readonly settings: TeamSettings,
  ) {}

  async list(ctx: Context, search?: string): Promise<Query<Client>> {
    const only =
      ctx.caller.kind === 'user' && ctx.caller.grants.vouchedByClient
        ? ctx.caller.grants.confinedTo
        : undefined;
    const own = this.memberships.ofUser(
      ctx.asSystem('the caller acts in only one of them'),
      ctx.userId,
      only,
    );
    const ids = (await own.many()).map(({ clientId }) => clientId);
    return this.clients.search(ctx.inClients(ids, 'the caller is a member of each'), search);
  }

  async add(ctx: Context, name: string): Promise<Client> {
    // Whatever closes sign-up closes this too.
    await this.webservices.authorize(ctx, 'createClient');
    const { maxOwnedClients } = this.settings.options;
    const ownerId = ctx.userId;
    return this.database.transaction(ctx, async (ctx) => {
      await this.users.lock(ctx, ownerId);
      const owned = this.clients.query(ctx.asSystem('they are only counted')).where({ ownerId });
      if ((await owned.count()) >= maxOwnedClients)
        throw new LysError('CONFLICT', `A user owns ${maxOwnedClients} clients at most.`);
      ctx.afterCommit(() => this.grants.forget(ownerId));
      return this.clients.createOwnedBy(ctx, name, ownerId);
    });
  }
}
