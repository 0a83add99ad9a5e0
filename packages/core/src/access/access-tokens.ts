import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Clock } from '../runtime/clock.js';
import type { SessionReference } from './caller.js';
import { type SignedToken, Tokens } from './tokens.js';

/** The cookie from which Lys reads the access token. */
export const ACCESS_COOKIE = 'access_token';
/** The cookie that says that a page can get a new access token. */
export const REFRESH_COOKIE = 'refresh_token';

/** What an access token says. It carries no grant. */
export interface AccessClaims extends SessionReference {
  /** What `X-XSRF-TOKEN` must repeat when the token comes by cookie. */
  readonly xsrf: string;
}

const USER_TOKEN_SECONDS = 300;
const SERVICE_TOKEN_SECONDS = 60;

/** The tokens that say who is calling. They hold references, never grants, so they stay small. */
@Injectable()
export class AccessTokens {
  readonly #verified = new LRUCache<string, AccessClaims & { expiresAt: number }>({ max: 10_000 });

  constructor(
    private readonly tokens: Tokens,
    private readonly clock: Clock,
  ) {}

  /** For the access cookie or `Authorization: Bearer`. By default it lasts five minutes. */
  forUser(
    { userId, sessionId, clientId, xsrf }: AccessClaims,
    lifetimeSeconds: number = USER_TOKEN_SECONDS,
  ): SignedToken {
    const claims = { sub: userId, sid: sessionId, xsrf, ...(clientId && { cid: clientId }) };
    return this.tokens.sign('access', claims, lifetimeSeconds);
  }

  /** For `Authorization: Service`. Lasts one minute. */
  forService(name: string): SignedToken {
    return this.tokens.sign('service', { sub: name }, SERVICE_TOKEN_SECONDS);
  }

  /** @internal */
  verifyUser(token: string): AccessClaims | undefined {
    let known = this.#verified.get(token);
    if (!known) {
      const claims = this.tokens.verify<{ sub: string; sid: string; cid?: string; xsrf: string }>(
        'access',
        token,
      );
      if (!claims) return undefined;
      const { sub: userId, sid: sessionId, cid: clientId, xsrf, exp } = claims;
      known = { userId, sessionId, clientId, xsrf, expiresAt: exp * 1000 };
      // A slice of a header would keep the whole header alive, so the key is a copy.
      this.#verified.set(Buffer.from(token).toString(), known);
    }
    return known.expiresAt > this.clock.now() ? known : undefined;
  }

  /** @internal */
  mayBeRenewed(accessToken = '', refreshToken = ''): boolean {
    return !!this.tokens.verify('refresh', refreshToken) || this.tokens.isGenuine('access', accessToken);
  }

  /** @internal */
  verifyService(token: string): string | undefined {
    return this.tokens.verify<{ sub: string }>('service', token)?.sub;
  }
}
