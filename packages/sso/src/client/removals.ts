import { createHash } from 'node:crypto';
import { type Context, Database, OnEvent, type Query } from '@lys/core';
import { MemberAdded, MemberRemoved } from '@lys/organization';
import { SessionService, UserEmailAddress } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Links } from '../link/links.js';
import { providerIdOf } from '../provider/provider.js';
import { ClientSsoProvider, ClientSsoRemoval } from './client-sso.entity.js';

const system = (ctx: Context): Context => ctx.asSystem('whoever was removed is no longer in the client');
const digestOf = (clientId: string, address: string): string =>
  createHash('sha256').update(`${clientId} ${address}`).digest('hex');

/** Makes a removal from a client last, although its provider still knows the person, until they are invited again. */
@Injectable()
export class Removals {
  constructor(
    private readonly links: Links,
    private readonly sessions: SessionService,
    private readonly database: Database,
  ) {}

  has(ctx: Context, clientId: string, address: string): Promise<boolean> {
    return this.of(ctx, clientId, [digestOf(clientId, address)]).exists();
  }

  @OnEvent(MemberRemoved)
  async note(caller: Context, { clientId, userId }: MemberRemoved): Promise<void> {
    const ctx = system(caller);
    if (!(await this.database.query(ctx, ClientSsoProvider).where({ clientId }).exists())) return;
    await this.sessions.endConfined(ctx, userId, clientId);
    // Whoever leaves may link the provider again.
    if (ctx.caller.kind === 'user' && ctx.userId === userId) return;
    const rows = (await this.digestsOf(ctx, clientId, userId)).map((addressDigest) => ({
      clientId,
      addressDigest,
    }));
    await this.database.upsertMany(ctx, ClientSsoRemoval, rows, 'addressDigest');
  }

  @OnEvent(MemberAdded)
  async lift(ctx: Context, { clientId, userId }: MemberAdded): Promise<void> {
    if (!(await this.database.query(system(ctx), ClientSsoRemoval).where({ clientId }).exists())) return;
    await this.of(ctx, clientId, await this.digestsOf(ctx, clientId, userId)).deleteAll();
  }

  /** Of the account's address, and of the one that the provider knows them by. */
  private async digestsOf(ctx: Context, clientId: string, userId: string): Promise<string[]> {
    const { address } = await this.database.query(system(ctx), UserEmailAddress).where({ userId }).one();
    const link = await this.links
      .all(ctx)
      .where({ userId, provider: providerIdOf(clientId) })
      .first();
    return [...new Set([address, link?.externalEmail ?? address])].map((each) => digestOf(clientId, each));
  }

  private of(ctx: Context, clientId: string, digests: string[]): Query<ClientSsoRemoval> {
    return this.database.query(system(ctx), ClientSsoRemoval).where({ clientId, addressDigest: In(digests) });
  }
}
