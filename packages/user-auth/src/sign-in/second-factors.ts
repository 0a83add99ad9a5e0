import { type Context, Database, Events, GivesWay, GrantCache, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AccountService } from '../account/account.service.js';
import { UserStatusService } from '../account/user-status.service.js';
import { AuditLogService } from '../audit-log/audit-log.service.js';
import { SignInMethodChanged } from '../events.js';
import { KnownBrowsers } from '../lockout/known-browsers.js';
import { Lockout } from '../lockout/lockout.js';
import type { OpenSession } from '../session/session-cookies.js';
import { sessionIdOf } from '../session/session-id.js';
import { SessionService } from '../session/session.service.js';
import { SingleUseTokens } from '../token/single-use-tokens.js';
import { passwordMarkOf } from '../user/password-mark.js';
import type { User } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { CHALLENGE, type Challenge } from './sign-in-gate.js';
import { SignInHistory } from './sign-in-history.js';
import { SignInMethods } from './sign-in-methods.js';

const system = (ctx: Context): Context => ctx.asSystem('the challenge is the proof so far');
const invalidChallenge = (): LysError =>
  LysError.at('challenge', 'has expired, or has been used. Sign in again', 'INVALID_CHALLENGE');

/** What an app that adds a second factor needs of sessions. */
@Injectable()
@GivesWay()
export class SecondFactors {
  /** @internal */
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly statuses: UserStatusService,
    private readonly sessions: SessionService,
    private readonly methods: SignInMethods,
    private readonly tokens: SingleUseTokens,
    private readonly lockout: Lockout,
    private readonly browsers: KnownBrowsers,
    private readonly history: SignInHistory,
    private readonly auditLogs: AuditLogService,
    private readonly database: Database,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {}

  /** Whose challenge it is. Throws `INVALID_CHALLENGE` unless it is open. */
  async userOf(ctx: Context, challenge: string): Promise<string> {
    return (await this.read(ctx, challenge)).user.id;
  }

  /** Spends the challenge and opens its session. The caller has checked a factor of that user's. */
  complete(ctx: Context, challenge: string, secondFactor: string): Promise<OpenSession> {
    return this.database.transaction(ctx, async (ctx) => {
      const { user, method, confinedTo } = await this.read(ctx, challenge, true);
      if (!(await this.tokens.spend(ctx, CHALLENGE, challenge))) throw invalidChallenge();
      return this.sessions.open(ctx, user.id, { method, confinedTo, secondFactor });
    });
  }

  /**
   * The same for a factor that can be guessed. `spend` runs with the user locked, and gives the factor's kind if
   * the code is right. A wrong one counts against the user, so call it outside a transaction.
   */
  async completeWithCode(
    ctx: Context,
    challenge: string,
    spend: (ctx: Context, user: User) => Promise<string | undefined>,
  ): Promise<OpenSession> {
    const { user, method } = await this.read(ctx, challenge);
    let session: OpenSession | undefined;
    await this.lockout.attemptCode(ctx, user, async () => {
      session = await this.database.transaction(ctx, async (ctx) => {
        const kind = await spend(system(ctx), (await this.read(ctx, challenge, true)).user);
        return kind ? this.complete(ctx, challenge, kind) : undefined;
      });
      return !!session;
    });
    if (session) return session;
    await this.history.record(ctx, user.id, 'WRONG_CODE', { method });
    throw LysError.at('code', 'is wrong, or has been used', 'INVALID_CODE');
  }

  /** The caller has just added a factor. If it is their first, their other sessions end, which never showed one. */
  async added(ctx: Context, kind: string, isFirst: boolean): Promise<void> {
    if (isFirst) await this.sessions.endAll(ctx, ctx.userId, sessionIdOf(ctx));
    await this.markSession(ctx, kind);
    const user = await this.users.get(system(ctx), ctx.userId);
    if (this.browsers.idOf(ctx, user)) this.browsers.remember(ctx, user, true);
    await this.events.emit(ctx, new SignInMethodChanged(ctx.userId, 'second_factor_added', kind));
  }

  /** The caller has just removed one. Their other sessions end, since whoever has that factor may hold them. */
  async removed(ctx: Context, kind: string): Promise<void> {
    await this.sessions.endAll(ctx, ctx.userId, sessionIdOf(ctx));
    if ((await this.methods.secondFactorsOf(ctx, ctx.userId)).length === 0) await this.markSession(ctx, null);
    await this.events.emit(ctx, new SignInMethodChanged(ctx.userId, 'second_factor_removed', kind));
  }

  /** For staff: removes all of someone else's factors, ends their sessions, and writes the reason in the audit log. */
  reset(ctx: Context, userId: string, reason: string): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.statuses.lockWithCaller(ctx, userId);
      if (ctx.caller.kind === 'user' && ctx.caller.userId === userId)
        throw new LysError(
          'PERMISSION_DENIED',
          'You cannot reset your own second factors. Remove them one by one.',
        );
      await this.accounts.refuseStronger(ctx, userId);
      if ((await this.methods.secondFactorsOf(ctx, userId)).length === 0)
        throw LysError.at('id', 'names a user who has no second factor', 'CONFLICT');
      const everywhere = ctx.asSystem('the caller looks after this account');
      for (const method of this.methods.all) await method.resetSecondFactors?.(everywhere, userId);
      await this.sessions.endAll(everywhere, userId);
      await this.auditLogs.record(ctx, 'SECOND_FACTOR_RESET', userId, `Second factors reset: ${reason}`);
      await this.events.emit(ctx, new SignInMethodChanged(userId, 'second_factors_reset'));
      return user;
    });
  }

  private async markSession(ctx: Context, secondFactor: string | null): Promise<void> {
    const id = sessionIdOf(ctx);
    if (id) await this.sessions.update(ctx.asSystem("it is the caller's own session"), id, { secondFactor });
    ctx.afterCommit(() => this.grants.forget(ctx.userId));
  }

  private async read(ctx: Context, challenge: string, locks = false): Promise<Challenge & { user: User }> {
    const waiting = await this.tokens.read<Challenge>(ctx, CHALLENGE, challenge);
    if (!waiting) throw invalidChallenge();
    const holder = this.users.query(system(ctx)).withId(waiting.userId).with('emailAddress');
    const user = await (locks ? holder.forUpdate() : holder).first();
    if (!user || passwordMarkOf(user) !== waiting.passwordMark) throw invalidChallenge();
    return { ...waiting, user };
  }
}
