import { randomBytes } from 'node:crypto';
import {
  Clock,
  type Context,
  EntityService,
  Events,
  GrantCache,
  LysError,
  type Query,
  requireRecentProof,
  type Values,
} from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { IsNull, MoreThan, Not } from 'typeorm';
import { UserSignedIn } from '../events.js';
import { UserAuthSettings } from '../user-auth-settings.js';
import { UserService } from '../user/user.service.js';
import { refreshOutcome } from './refresh-rule.js';
import { type OpenSession, SessionCookies } from './session-cookies.js';
import { UserSession } from './session.entity.js';
import { blocked, SignInGate, type SignInProof } from '../sign-in/sign-in-gate.js';
import { SignIn } from '../sign-in/sign-in.entity.js';
import { sessionIdOf } from './session-id.js';

/** Opens, refreshes and ends sessions. */
@Injectable()
export class SessionService extends EntityService(UserSession) {
  constructor(
    private readonly users: UserService,
    private readonly cookies: SessionCookies,
    private readonly grants: GrantCache,
    private readonly clock: Clock,
  ) {
    super();
  }

  // Properties, so that a subclass's constructor need not hand them on.
  @Inject(Events) private readonly events!: Events;
  @Inject(SignInGate) private readonly gate!: SignInGate;
  @Inject(UserAuthSettings) private readonly settings!: UserAuthSettings;

  /** The sessions that have neither expired nor been ended. */
  live(ctx: Context): Query<UserSession> {
    return this.query(ctx).where({ revokedAt: IsNull(), expiresAt: MoreThan(this.clock.date()) });
  }

  /**
   * Signs a user in and sets the cookies. The caller must have proved who they are, by any means. For a user who
   * has a second factor, it throws `SECOND_FACTOR_REQUIRED` instead, with a `challenge` for `completeLogin`.
   */
  async open(ctx: Context, userId: string, proof: SignInProof = { method: 'other' }): Promise<OpenSession> {
    // Returned and not thrown, so that it does not fail a transaction that this one joins.
    const outcome = await this.database.transaction(ctx, async (ctx) => {
      const system = ctx.asSystem('the user is not signed in yet');
      // The lock makes it wait for a factor that is being added, which then ends the other sessions.
      const user = await this.users.query(system).withId(userId).forUpdate().first();
      if (!user) return new LysError('NOT_FOUND', 'There is no such user.');
      const refusal = await this.gate.refusalOf(system, user, proof);
      if (refusal) return refusal;
      await this.endReplaced(ctx, userId, proof);
      const { method, secondFactor, provedAt = this.clock.date(), confinedTo } = proof;
      const shown = { method, secondFactor, provedAt, confinedTo };
      const session = await this.create(system, { userId, ...shown, ...this.freshState(ctx) });
      await this.gate.passed(ctx, user, proof);
      await this.events.emit(ctx, new UserSignedIn(userId));
      return this.cookies.issue(ctx, session, randomBytes(24).toString('base64url'));
    });
    if (outcome instanceof LysError) throw outcome;
    return outcome;
  }

  /**
   * Spends the refresh cookie for new cookies or, given a token, that token for new ones and no cookie.
   * Spending one twice, past a short grace, ends the session.
   */
  async refresh(ctx: Context, refreshToken?: string): Promise<OpenSession> {
    const claims = this.cookies.read(ctx, refreshToken);
    if (!claims) throw this.cookies.refusal(ctx, refreshToken);
    const session = await this.database.transaction(
      ctx.asSystem('the refresh token is the proof'),
      async (system) => {
        const current = await this.query(system).withId(claims.sid).forUpdate().first();
        if (!current) return undefined;
        // Blocking a user ends their sessions, and they should still be told why.
        await this.refuseBlocked(system, current.userId);
        const fresh = this.freshState(ctx, current.createdAt);
        // The second is past if the lifetime has been shortened since the login.
        if (current.revokedAt || Math.min(+current.expiresAt, +fresh.expiresAt) <= this.clock.now())
          return undefined;
        switch (refreshOutcome(current, claims.generation, this.clock.now())) {
          case 'rotate':
            return this.update(system, current.id, {
              generation: current.generation + Number(this.settings.sessions.singleUseRefresh),
              ...fresh,
            });
          case 'repeat':
            return current;
          case 'reuse':
            return void (await this.end(system, this.query(system).withId(current.id)));
        }
      },
    );
    if (!session) throw this.cookies.refusal(ctx, refreshToken);
    return this.cookies.issue(ctx, session, claims.xsrf, refreshToken === undefined);
  }

  /** Ends the caller's session, whether its access token or only its refresh token still names it. */
  async close(ctx: Context, refreshToken?: string): Promise<void> {
    const named = this.cookies.read(ctx, refreshToken)?.sid;
    const own = ctx.caller.kind === 'user' ? ctx.caller.sessionId : undefined;
    const sessionId = refreshToken === undefined ? (own ?? named) : (named ?? own);
    const system = ctx.asSystem('the token is the proof');
    if (sessionId) await this.end(system, this.query(system).withId(sessionId));
    this.cookies.clear(ctx);
  }

  /** How the caller's session was opened. Undefined for a caller who has none, such as an API key. */
  async proofOf(ctx: Context): Promise<SignInProof | undefined> {
    const id = sessionIdOf(ctx);
    const session = id ? await this.find(ctx.asSystem("it is the caller's own session"), id) : undefined;
    return (
      session && {
        method: session.method ?? 'other',
        secondFactor: session.secondFactor ?? undefined,
        provedAt: session.provedAt ?? session.createdAt,
        confinedTo: session.confinedTo ?? undefined,
      }
    );
  }

  /** Ends one session in the caller's scope. */
  async revoke(ctx: Context, id: string): Promise<void> {
    await this.live(ctx).withId(id).one();
    if (ctx.caller.kind === 'user' && ctx.caller.sessionId !== id) this.requireProofToRevoke(ctx);
    await this.end(ctx, this.query(ctx).withId(id));
  }

  /** Ends all of a user's sessions, or all but one. */
  endAll(ctx: Context, userId: string, keptSessionId?: string): Promise<void> {
    return this.end(
      ctx,
      this.query(ctx)
        .where({ userId })
        .whereGiven({ id: keptSessionId && Not(keptSessionId) }),
    );
  }

  /** Ends the sessions that one method opened, such as a provider that is no longer trusted. It erases its name too. */
  async endOpenedBy(caller: Context, method: string): Promise<void> {
    const ctx = caller.asSystem("a method's sessions are anyone's");
    await this.query(ctx).where({ method }).deleteInBatches();
    await this.database
      .query(ctx, SignIn)
      .where({ method })
      .updateAll({ method: method.split(':')[0] });
    ctx.afterCommit(() => this.grants.forget());
  }

  /** Ends the sessions for which only this client vouched. */
  endConfined(ctx: Context, userId: string, clientId: string): Promise<void> {
    return this.end(ctx, this.query(ctx).where({ userId, confinedTo: clientId }));
  }

  /** @internal */
  async revokeOthers(ctx: Context): Promise<void> {
    this.requireProofToRevoke(ctx);
    await this.endAll(ctx, ctx.userId, sessionIdOf(ctx));
  }

  /** @internal Everyone's, but for the caller's own. */
  async revokeEveryones(ctx: Context): Promise<void> {
    const own = sessionIdOf(ctx);
    await this.live(ctx)
      .whereGiven({ id: own && Not(own) })
      .updateAll({ revokedAt: this.clock.date() });
    ctx.afterCommit(() => this.grants.forget());
  }

  private requireProofToRevoke({ caller }: Context): void {
    if (this.settings.sessions.revokeNeedsProof) requireRecentProof(caller, this.clock.now());
  }

  /** Its cookies are about to be overwritten, and nobody could end it then. A new proof replaces a Bearer's too. */
  private async endReplaced(ctx: Context, userId: string, { method }: SignInProof): Promise<void> {
    const isProvedAgain = method !== 'other' && ctx.caller.kind === 'user' && ctx.caller.userId === userId;
    const system = ctx.asSystem('the token is the proof');
    for (const id of new Set([this.cookies.read(ctx)?.sid, isProvedAgain ? sessionIdOf(ctx) : undefined]))
      if (id) await this.end(system, this.query(system).withId(id));
  }

  private async end(ctx: Context, sessions: Query<UserSession>): Promise<void> {
    const open = sessions.where({ revokedAt: IsNull() });
    const userIds = new Set((await open.many()).map(({ userId }) => userId));
    await open.updateAll({ revokedAt: this.clock.date() });
    ctx.afterCommit(() => userIds.forEach((userId) => this.grants.forget(userId)));
  }

  private async refuseBlocked(system: Context, userId: string): Promise<void> {
    if ((await this.users.get(system, userId)).statusId !== 'ENABLED') throw blocked();
  }

  private freshState(
    { http }: Context,
    openedAt = this.clock.date(),
  ): Values<UserSession> & { expiresAt: Date } {
    const { idleSeconds, lifetimeSeconds } = this.settings.sessions;
    const now = this.clock.now();
    return {
      refreshedAt: new Date(now),
      expiresAt: new Date(Math.min(now + idleSeconds * 1000, openedAt.getTime() + lifetimeSeconds * 1000)),
      userAgent: http?.header('user-agent')?.slice(0, 255),
      ipAddress: http?.address.slice(0, 64),
    };
  }
}
