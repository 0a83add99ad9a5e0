import {
  ACCESS_COOKIE,
  AccessTokens,
  Clock,
  type Context,
  LysError,
  REFRESH_COOKIE,
  Tokens,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { UserAuthSettings } from '../user-auth-settings.js';
import type { UserSession } from './session.entity.js';

const XSRF_COOKIE = 'XSRF-TOKEN';

export type RefreshClaims = { sid: string; generation: number; xsrf: string };

/** The tokens of a session that was opened or refreshed. */
export interface OpenSession {
  readonly accessToken: string;
  /** In seconds since the epoch. */
  readonly accessTokenExpireIn: number;
  readonly xsrfToken: string;
  /** It is not enumerable, so a route that answers with the session does not show it to the page's scripts. */
  readonly refreshToken?: string;
}

/** Turns a session into its tokens and its three cookies, and back. */
@Injectable()
export class SessionCookies {
  constructor(
    private readonly tokens: Tokens,
    private readonly accessTokens: AccessTokens,
    private readonly clock: Clock,
    private readonly settings: UserAuthSettings,
  ) {}

  issue(ctx: Context, session: UserSession, xsrf: string, asCookies = true): OpenSession {
    const { id: sid, userId, generation, createdAt, expiresAt } = session;
    const { accessTokenSeconds, lifetimeSeconds, singleUseRefresh } = this.settings.sessions;
    const secondsUntil = (time: number): number =>
      Math.floor(time / 1000) - Math.floor(this.clock.now() / 1000);
    const left = secondsUntil(expiresAt.getTime());
    const accessSeconds = Math.min(accessTokenSeconds, left);
    const access = this.accessTokens.forUser({ userId, sessionId: sid, xsrf }, accessSeconds);
    // One that may be used again must last as long as its session could.
    const refreshSeconds = singleUseRefresh
      ? left
      : secondsUntil(createdAt.getTime() + lifetimeSeconds * 1000);
    const refresh = this.tokens.sign(
      'refresh',
      { sid, generation, xsrf } satisfies RefreshClaims,
      refreshSeconds,
    );
    if (asCookies) {
      this.set(ctx, [
        [ACCESS_COOKIE, access.token, accessSeconds],
        [REFRESH_COOKIE, refresh.token, left],
        [XSRF_COOKIE, xsrf, left],
      ]);
    }
    const open = { accessToken: access.token, accessTokenExpireIn: access.expiresAtSeconds, xsrfToken: xsrf };
    return Object.defineProperty(open, 'refreshToken', { value: refresh.token });
  }

  /** The claims of a token or, without one, of the cookie. Undefined when it is missing, forged or expired. */
  read({ http }: Context, token = http?.cookie(REFRESH_COOKIE)): RefreshClaims | undefined {
    return this.tokens.verify<RefreshClaims>('refresh', token ?? '');
  }

  /** The error for a request whose refresh token leads to no session. */
  refusal({ http }: Context, token = http?.cookie(REFRESH_COOKIE)): LysError {
    return token
      ? new LysError('INVALID_REFRESH_TOKEN_ERROR', 'The session has ended. Sign in again.', { status: 401 })
      : new LysError('MISSING_REFRESH_TOKEN_ERROR', 'There is no session to refresh. Sign in.', {
          status: 401,
        });
  }

  clear(ctx: Context): void {
    this.set(
      ctx,
      [ACCESS_COOKIE, REFRESH_COOKIE, XSRF_COOKIE].map((name) => [name, '', 0]),
    );
  }

  private set(ctx: Context, cookies: readonly [name: string, value: string, seconds: number][]): void {
    const { domain, ...attributes } = this.settings.cookies;
    ctx.afterCommit(() => {
      for (const [name, value, maxAgeSeconds] of cookies) {
        const options = { ...attributes, readable: name === XSRF_COOKIE };
        // One from before the option was set has no domain, and would hide the new one.
        if (domain && ctx.http?.cookie(name)) ctx.http.setCookie(name, '', { ...options, maxAgeSeconds: 0 });
        ctx.http?.setCookie(name, value, { ...options, domain, maxAgeSeconds });
      }
    });
  }
}
