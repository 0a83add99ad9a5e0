import { randomBytes } from 'node:crypto';
import {
  Clock,
  type Context,
  EntityService,
  Events,
  GrantCache,
  LysError,
  type Query,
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
  @Inject(UserAuthSettings) private readonly settings!: UserAuthSettings;

  /** The sessions that have neither expired nor been ended. */
  live(ctx: Context): Query<UserSession> {
    return this.query(ctx).where({ revokedAt: IsNull(), expiresAt: MoreThan(this.clock.date()) });
  }

  /** Signs a user in and sets the cookies. The caller must have proved who they are, by any means. */
  async open(ctx: Context, userId: string): Promise<OpenSession> {
    const system = ctx.asSystem('the user is not signed in yet');
    await this.refuseBlocked(system, userId);
    // Its cookies are about to be overwritten, and nobody could end it then.
    const replaced = this.cookies.read(ctx)?.sid;
    if (replaced) await this.end(system, this.query(system).withId(replaced));
    const session = await this.create(system, { userId, ...this.freshState(ctx) });
    await this.events.emit(ctx, new UserSignedIn(userId));
    return this.cookies.issue(ctx, session, randomBytes(24).toString('base64url'));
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

  /** Ends one session in the caller's scope. */
  async revoke(ctx: Context, id: string): Promise<void> {
    await this.live(ctx).withId(id).one();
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

  private async end(ctx: Context, sessions: Query<UserSession>): Promise<void> {
    const open = sessions.where({ revokedAt: IsNull() });
    const userIds = new Set((await open.many()).map(({ userId }) => userId));
    await open.updateAll({ revokedAt: this.clock.date() });
    ctx.afterCommit(() => userIds.forEach((userId) => this.grants.forget(userId)));
  }

  private async refuseBlocked(system: Context, userId: string): Promise<void> {
    const { statusId } = await this.users.get(system, userId);
    if (statusId !== 'ENABLED')
      throw new LysError('BLOCKED_USER_ERROR', 'This account is blocked.', { status: 403 });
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
