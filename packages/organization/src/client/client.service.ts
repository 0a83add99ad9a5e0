import { type Context, EntityService, Events, GrantCache, LysError, type Query } from '@lys/core';
import { AccountService, type NewAccount, User } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { ClientCreated, MemberAdded, MemberRemoved, OwnershipTransferred } from '../events.js';
import { Membership } from '../membership/membership.entity.js';
import { ClientClosure } from './client-closure.entity.js';
import { Client } from './client.entity.js';

/** Creates clients, finds them, and changes their owner. */
@Injectable()
export class ClientService extends EntityService(Client) {
  constructor(
    private readonly accounts: AccountService,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {
    super();
  }

  search(ctx: Context, text?: string): Query<Client> {
    return this.query(ctx).contains('name', text).orderBy('name');
  }

  /** The client that an input names or, without that, the one that the caller works in. It must be in the scope. */
  async chosen(ctx: Context, clientId?: string | null): Promise<Client> {
    const id = clientId ?? ctx.scope.onlyClientId;
    if (!id) throw LysError.at('clientId', 'is required');
    const client = await this.find(ctx, id);
    if (!client) throw LysError.at('clientId', 'names no known client', 'NOT_FOUND');
    return client;
  }

  /** Whether it has been deleted, and not restored. */
  isClosed(ctx: Context, clientId: string): Promise<boolean> {
    return this.database
      .query(ctx.asSystem("a closed client is in nobody's scope"), ClientClosure)
      .where({ clientId })
      .exists();
  }

  /** Creates a client and the account that owns it. Only a caller who reaches every row may leave out the password. */
  signUp(ctx: Context, name: string, owner: NewAccount): Promise<Client> {
    return this.database.transaction(ctx, async (ctx) => {
      // Otherwise anyone could have invitations, with words of their own, sent to any address.
      const password = owner.password ?? (ctx.scope.all ? null : '');
      const { id: ownerId } = await this.accounts.create(ctx, { ...owner, password }, { invitedTo: name });
      return this.createOwnedBy(ctx, name, ownerId);
    });
  }

  /** Creates a client for an account that exists. It is for the calling webservice to say who may. */
  createOwnedBy(ctx: Context, name: string, ownerId: string): Promise<Client> {
    return this.database.transaction(ctx, async (ctx) => {
      const system = ctx.asSystem("a new client is in nobody's scope yet");
      const client = await this.create(system, { name, ownerId });
      await this.database.create(system, Membership, { clientId: client.id, userId: ownerId });
      await this.events.emit(ctx, new ClientCreated(client.id, ownerId));
      await this.events.emit(ctx, new MemberAdded(client.id, ownerId));
      return client;
    });
  }

  /** Only the owner or a super user may. The old owner stays a member, with whatever roles they have. */
  transfer(ctx: Context, id: string, newOwnerId: string): Promise<Client> {
    return this.database.transaction(ctx, async (ctx) => {
      // Users are locked before clients everywhere, or the foreign key's own lock would deadlock.
      await this.database.query(ctx, User).withId(newOwnerId).forUpdate().first();
      const { ownerId, owner } = await this.query(ctx).withId(id).with('owner').forUpdate().one();
      const { caller } = ctx;
      if (
        caller.kind === 'user' &&
        (caller.grants.delegated || (caller.userId !== ownerId && !caller.grants.superUser))
      ) {
        throw new LysError('PERMISSION_DENIED', 'Only its owner may hand a client over.');
      }
      const member = await this.database
        .query(ctx, Membership)
        .where({ clientId: id, userId: newOwnerId })
        .with('user')
        .first();
      if (!member) throw LysError.at('newOwnerId', 'names no member of this client', 'NOT_FOUND');
      if (member.user.statusId !== 'ENABLED') throw LysError.at('newOwnerId', 'names a user who is blocked');
      const client = await this.update(ctx.asSystem('its owner hands it over'), id, { ownerId: newOwnerId });
      ctx.afterCommit(() => [ownerId, newOwnerId].forEach((userId) => this.grants.forget(userId)));
      if (newOwnerId !== ownerId)
        await this.events.emit(ctx, new OwnershipTransferred(id, ownerId, newOwnerId));
      // An anonymized owner was kept only because a client must have one.
      if (owner.statusId === 'DELETED') {
        await this.database.query(ctx, Membership).where({ clientId: id, userId: ownerId }).deleteAll();
        await this.events.emit(ctx, new MemberRemoved(id, ownerId));
      }
      return client;
    });
  }
}
