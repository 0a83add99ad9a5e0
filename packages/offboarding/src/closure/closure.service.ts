import { EmailingService } from '@lys/base';
import {
  Clock,
  type Context,
  Database,
  Events,
  GivesWay,
  GrantCache,
  LysError,
  toGlobalId,
  type Where,
} from '@lys/core';
import {
  Client,
  ClientClosed,
  ClientClosure,
  ClientRestored,
  ClientService,
  refuseUnlessOwner,
  speaksFor,
} from '@lys/organization';
import { PasswordCheck, User } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { IsNull, MoreThan } from 'typeorm';
import { OffboardingSettings } from '../offboarding-settings.js';
import type { DeletedClientNode } from '../offboarding.node.js';
import { clientDeletedEmail } from './closure-email.js';

const system = (ctx: Context): Context => ctx.asSystem("a closed client is in nobody's scope");

/** Closes clients, and opens them again until they are purged. Only an owner, a super user or `asSystem` may. */
@Injectable()
@GivesWay()
export class ClosureService {
  /** @internal */
  constructor(
    private readonly clients: ClientService,
    private readonly passwords: PasswordCheck,
    private readonly emailings: EmailingService,
    private readonly database: Database,
    private readonly grants: GrantCache,
    private readonly events: Events,
    private readonly clock: Clock,
    private readonly settings: OffboardingSettings,
  ) {}

  /** @internal Call it outside a transaction, which would undo the record of a wrong password. */
  async closeWithPassword(ctx: Context, clientId: string, password?: string): Promise<void> {
    refuseUnlessOwner(ctx, await this.database.query(ctx, Client).withId(clientId).one(), 'delete');
    await this.passwords.confirm(ctx, password);
    await this.close(ctx, clientId);
  }

  /** Nobody acts in it any more, and it is purged after `keepDays`. */
  close(ctx: Context, clientId: string): Promise<void> {
    const { database } = this;
    return database.transaction(ctx, async (ctx) => {
      const client = await database.query(ctx, Client).withId(clientId).forUpdate().one();
      refuseUnlessOwner(ctx, client, 'delete');
      if (await this.clients.isClosed(ctx, clientId))
        throw new LysError('CONFLICT', 'This client has been deleted already.');
      const purgeAt = new Date(this.clock.now() + this.settings.keepDays * 86_400_000);
      await database.create(system(ctx), ClientClosure, { clientId, purgeAt });
      ctx.afterCommit(() => this.grants.forget());
      await this.events.emit(ctx, new ClientClosed(clientId, purgeAt));
      await this.tellOwner(system(ctx), client, purgeAt);
    });
  }

  /** All is as it was: members, roles, keys and, unless its period has ended, the subscription. */
  restore(ctx: Context, clientId: string): Promise<Client> {
    const { database } = this;
    return database.transaction(ctx, async (ctx) => {
      const client = await database.query(system(ctx), Client).withId(clientId).forUpdate().first();
      if (!client || !speaksFor(ctx, client))
        throw LysError.at('id', 'names no client of yours', 'NOT_FOUND');
      const closures = database.query(system(ctx), ClientClosure).where({ clientId });
      if ((await closures.where(this.restorable).deleteAll()) === 0)
        throw new LysError(
          'CONFLICT',
          (await closures.exists())
            ? 'It is too late to restore this client.'
            : 'This client is not deleted.',
        );
      ctx.afterCommit(() => this.grants.forget());
      await this.events.emit(ctx, new ClientRestored(clientId));
      return client;
    });
  }

  /** @internal Those that the signed-in user owns, and can still restore. */
  async restorableOf(caller: Context): Promise<DeletedClientNode[]> {
    const owned = this.database.query(system(caller), Client).where({ ownerId: caller.userId });
    const closures = this.database.query(system(caller), ClientClosure).where(this.restorable);
    const dates = await closures.whereIn('clientId', owned, 'id').many();
    const clients = await owned.whereIn('id', closures, 'clientId').orderBy('name').many();
    return clients
      .filter((client) => speaksFor(caller, client))
      .flatMap(({ id, name }) => {
        const purgeAt = dates.find(({ clientId }) => clientId === id)?.purgeAt;
        return purgeAt ? { clientId: toGlobalId('ClientNode', id), name, purgeAt } : [];
      });
  }

  private get restorable(): Where<ClientClosure> {
    return { purgingSince: IsNull(), purgeAt: MoreThan(this.clock.date()) };
  }

  private async tellOwner(
    ctx: Context,
    { id: clientId, name: clientName, ownerId }: Client,
    purgeAt: Date,
  ): Promise<void> {
    const owner = await this.database.query(ctx, User).withId(ownerId).with('emailAddress').one();
    if (owner.statusId === 'DELETED') return;
    const to = {
      address: owner.emailAddress.address,
      languageId: owner.languageId,
      userId: ownerId,
      clientId,
    };
    await this.emailings.send(ctx, clientDeletedEmail, to, { clientName, purgeAt });
  }
}
