import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, Database, Events, LysError } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { AccountMailer } from '../account/account-mailer.js';
import { AccountService } from '../account/account.service.js';
import { AccountRecovered, PasswordChanged, UserActivated } from '../events.js';
import { Lockout } from '../lockout/lockout.js';
import { SessionService } from '../session/session.service.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { checkAddress } from '../user/email-address.js';
import type { User } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { VerificationService } from '../verification/verification.service.js';
import { PasswordHasher } from './password-hasher.js';
import { PasswordPolicy } from './password-policy.js';
import { KnownBrowsers } from '../lockout/known-browsers.js';

// Well above the time that storing a link and its e-mail takes.
const RESET_ANSWER_MS = 250;

/** Every way in which a password is set once the account exists. */
@Injectable()
export class PasswordService {
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly hasher: PasswordHasher,
    private readonly policy: PasswordPolicy,
    private readonly tokens: OneTimeTokenService,
    private readonly sessions: SessionService,
    private readonly verifications: VerificationService,
    private readonly lockout: Lockout,
    private readonly mailer: AccountMailer,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(KnownBrowsers) private readonly browsers!: KnownBrowsers;

  /** Neither its result nor its duration says whether the address has an account. Call it outside a transaction. */
  async requestReset(ctx: Context, email: string): Promise<void> {
    const address = checkAddress(email, 'email');
    const sameTimeForAll = sleep(RESET_ANSWER_MS);
    await this.database.transaction(ctx.asSystem('the user is not signed in'), async (system) => {
      const found = await this.users.findByAddress(system, address);
      const user = found && (await this.users.lock(system, found.id));
      if (user?.statusId !== 'ENABLED' || user.emailAddress.address !== address) return;
      if (await this.tokens.mayIssue(system, user.id, 'password_reset'))
        await this.mailer.passwordReset(system, user);
    });
    await sameTimeForAll;
  }

  reset(ctx: Context, token: string, newPassword: string): Promise<void> {
    return this.setByToken(ctx, token, 'password_reset', newPassword);
  }

  /** Takes up an invitation, which verifies the address too. */
  activate(ctx: Context, token: string, newPassword: string): Promise<void> {
    return this.setByToken(ctx, token, 'activation', newPassword);
  }

  /** A wrong current password counts as a failed login, so call it outside a transaction. */
  async change(ctx: Context, id: string, currentPassword: string, newPassword: string): Promise<User> {
    const holder = await this.users.query(ctx).withId(id).with('emailAddress').one();
    const { passwordHash: current, emailAddress } = holder;
    // Before the guess too, which would tell staff whether it was right.
    await this.accounts.refuseStronger(ctx, id);
    await this.policy.check(newPassword, 'newPassword');
    const wrong = LysError.at('currentPassword', 'is wrong', 'INVALID_CREDENTIALS_ERROR');
    const guess = (): Promise<boolean> => this.hasher.verify(current, currentPassword, ctx);
    if (!(await this.lockout.attempt(ctx, emailAddress.address, guess, holder))) throw wrong;
    const passwordHash = await this.hasher.hash(newPassword, ctx);
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, id);
      await this.accounts.refuseStronger(ctx, id);
      if (user.passwordHash !== current) throw wrong;
      return this.set(ctx, user, passwordHash, ctx.caller.kind === 'user' ? ctx.caller.sessionId : undefined);
    });
  }

  private async setByToken(
    ctx: Context,
    token: string,
    type: 'password_reset' | 'activation',
    newPassword: string,
  ): Promise<void> {
    const record = await this.tokens.check(ctx, token, type);
    await this.policy.check(newPassword, 'newPassword');
    const passwordHash = await this.hasher.hash(newPassword, ctx);
    await this.database.transaction(ctx, async (ctx) => {
      const user = await this.tokens.spend(ctx, record);
      if (!user.passwordHash) await this.verifications.markVerified(ctx, user);
      await this.lockout.clear(ctx, user.emailAddress.address);
      await this.set(ctx, user, passwordHash);
      await this.events.emit(ctx, new AccountRecovered(user.id));
    });
  }

  /** Whoever had the old password, or a link to set one, is out. */
  private async set(ctx: Context, user: User, passwordHash: string, keptSessionId?: string): Promise<User> {
    const system = ctx.asSystem('a token or the current password was the proof');
    const changed = await this.users.update(system, user.id, { passwordHash });
    await this.sessions.endAll(system, user.id, keptSessionId);
    await this.tokens.revokeAll(ctx, user.id, 'password_reset', 'activation', 'email_change');
    this.browsers.carryOver(ctx, user, changed);
    if (user.passwordHash) await this.mailer.passwordChanged(ctx, user);
    await this.events.emit(
      ctx,
      user.passwordHash ? new PasswordChanged(user.id) : new UserActivated(user.id),
    );
    return changed;
  }
}
