import { Clock, type Context, Database, Events, GivesWay } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { taken } from '../address/addresses.js';
import { EmailVerified, UserActivated } from '../events.js';
import { PasswordHasher } from '../password/password-hasher.js';
import { PasswordPolicy } from '../password/password-policy.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { type User, UserEmailAddress } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { AccountService, type NewAccount } from './account.service.js';
import { Withdrawals } from './withdrawals.js';
import { SessionGrants } from '../grants/session-grants.js';

/** Accounts that somebody was invited to, and has yet to make their own. */
@Injectable()
@GivesWay()
export class AccountClaims {
  /** @internal */
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly withdrawals: Withdrawals,
    private readonly hasher: PasswordHasher,
    private readonly policy: PasswordPolicy,
    private readonly tokens: OneTimeTokenService,
    private readonly grants: SessionGrants,
    private readonly database: Database,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  /**
   * Whether the address has an account that someone has made their own. With `clientId`, an invitation from
   * anyone but that client counts too.
   */
  async isClaimed(ctx: Context, address: string, clientId?: string): Promise<boolean> {
    const user = await this.holderOf(ctx, address);
    if (!user) return false;
    if (!(await this.withdrawals.isUnclaimed(ctx, user))) return true;
    return !!clientId && (await this.grants.reachesBeyond(ctx, user.id, clientId));
  }

  /**
   * Gives an account to someone who has just shown that the address is theirs. It signs nobody in.
   * With no password, the caller must give it another way in.
   */
  claim(caller: Context, account: NewAccount): Promise<User> {
    const { password } = account;
    return this.database.transaction(caller.asSystem('the address has been proved'), async (ctx) => {
      await this.withdrawals.release(ctx, account.email);
      const waiting = await this.holderOf(ctx, account.email);
      if (!waiting) return this.accounts.create(ctx, account, { verified: true, passwordless: !password });

      if (password) await this.policy.check(password, 'password');
      const passwordHash = password ? await this.hasher.hash(password, ctx) : null;
      const user = await this.users.lock(ctx, waiting.id);
      if (
        !(await this.withdrawals.isUnclaimed(ctx, user)) ||
        user.emailAddress.address !== waiting.emailAddress.address
      )
        throw taken('email');
      await this.tokens.revokeAll(ctx, user.id);
      await this.database.update(ctx, UserEmailAddress, user.emailAddress.id, {
        validatedAt: this.clock.date(),
      });
      await this.users.update(ctx, user.id, { passwordHash });
      await this.events.emit(ctx, new EmailVerified(user.id));
      await this.events.emit(ctx, new UserActivated(user.id));
      return this.accounts.updateProfile(ctx, user.id, account);
    });
  }

  /** If nobody has claimed the account, its links stop working and its address is free again. */
  withdraw(ctx: Context, userId: string): Promise<void> {
    return this.withdrawals.withdraw(ctx, userId);
  }

  private async holderOf(caller: Context, address: string): Promise<User | undefined> {
    const ctx = caller.asSystem('the holder of an address is not signed in');
    const user = await this.users.findByAddress(ctx, address);
    return user && this.users.query(ctx).withId(user.id).with('emailAddress').one();
  }
}
