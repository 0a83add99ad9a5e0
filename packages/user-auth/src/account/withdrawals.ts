import { Clock, type Context, Database } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { SessionGrants } from '../grants/session-grants.js';
import { UserSession } from '../session/session.entity.js';
import { UserOneTimeToken } from '../token/one-time-token.entity.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { blankAddressOf, blankPrivateData } from '../user/blank-identity.js';
import { type User, UserEmailAddress, UserPrivateData } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { WithdrawnAccount } from './withdrawn-account.entity.js';
import { SignInMethods } from '../sign-in/sign-in-methods.js';

const system = (ctx: Context): Context => ctx.asSystem("a withdrawn account is in nobody's scope");

/** Keeps a withdrawn invitation from holding its address. The account stays until someone wants that address. */
@Injectable()
export class Withdrawals {
  constructor(
    private readonly users: UserService,
    private readonly tokens: OneTimeTokenService,
    private readonly grants: SessionGrants,
    private readonly methods: SignInMethods,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Nobody has shown that the account is theirs. `user` has its address. */
  async isUnclaimed(ctx: Context, user: User): Promise<boolean> {
    if (user.emailAddress.validatedAt || user.statusId !== 'ENABLED') return false;
    return !(await this.methods.hasWayIn(ctx, user));
  }

  async withdraw(caller: Context, userId: string): Promise<void> {
    const ctx = system(caller);
    const user = await this.users.query(ctx).withId(userId).with('emailAddress').one();
    if (!(await this.isUnclaimed(ctx, user))) return;
    await this.tokens.revokeAll(ctx, userId);
    await this.database.upsertMany(ctx, WithdrawnAccount, [{ userId }], 'userId');
  }

  /** Closes the account that has this address, if it is a withdrawn one. Call it in a transaction. */
  async release(caller: Context, address: string): Promise<void> {
    const ctx = system(caller);
    const found = await this.users.findByAddress(ctx, address);
    if (!found || found.passwordHash) return;
    const user = await this.users
      .query(ctx)
      .withId(found.id)
      .with('emailAddress', 'privateData')
      .forUpdate()
      .one();
    if (!(await this.isUnclaimed(ctx, user)) || !(await this.isWithdrawn(ctx, user.id))) return;
    const { id, emailAddress, privateData } = user;
    await this.tokens.revokeAll(ctx, id);
    await this.database.update(ctx, UserEmailAddress, emailAddress.id, { address: blankAddressOf(id) });
    await this.database.update(ctx, UserPrivateData, privateData.id, blankPrivateData(this.clock.date()));
    await this.users.update(ctx, id, { statusId: 'DELETED' });
  }

  private async isWithdrawn(ctx: Context, userId: string): Promise<boolean> {
    const { superUser, webservices, clients } = await this.grants.ofUser(ctx, userId);
    if (superUser || webservices.length + clients.length > 0) return false;
    const { database } = this;
    if (await database.query(ctx, UserSession).where({ userId }).exists()) return false;
    // 0.1 left no mark, only the link that a client's member had sent.
    const sentByMember = { userId, typeId: 'activation', senderId: Not(IsNull()) } as const;
    return (
      (await database.query(ctx, WithdrawnAccount).where({ userId }).exists()) ||
      database.query(ctx, UserOneTimeToken).where(sentByMember).exists()
    );
  }
}
