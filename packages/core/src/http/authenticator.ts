import { timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ACCESS_COOKIE, AccessTokens } from '../access/access-tokens.js';
import { ANONYMOUS, type Caller, type SessionReference } from '../access/caller.js';
import { Context } from '../access/context.js';
import { GrantCache } from '../access/grant-cache.js';
import { RowScope } from '../access/row-scope.js';
import { LysError } from '../errors/lys-error.js';
import type { Exchange } from './exchange.js';

/** What a request's token proves on its own, before any grant is looked up. */
export type Credential =
  | { readonly kind: 'none' }
  | { readonly kind: 'service'; readonly name: string }
  | { readonly kind: 'session'; readonly session: SessionReference; readonly lacksXsrf: boolean };

const NONE: Credential = { kind: 'none' };
const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

@Injectable()
export class Authenticator {
  constructor(
    private readonly tokens: AccessTokens,
    private readonly grants: GrantCache,
  ) {}

  /** A token that is missing, expired or forged counts as no token. */
  credentialOf(exchange: Exchange): Credential {
    const [, scheme, token = ''] =
      /^(bearer|service) +(.*)$/i.exec(exchange.header('authorization') ?? '') ?? [];
    if (scheme?.toLowerCase() === 'service') {
      const name = this.tokens.verifyService(token);
      return name ? { kind: 'service', name } : NONE;
    }
    const accessToken = scheme ? token : exchange.cookie(ACCESS_COOKIE);
    const session = accessToken ? this.tokens.verifyUser(accessToken) : undefined;
    if (!session) return NONE;
    // A browser adds cookies by itself, so they prove nothing about which page is asking.
    const needsXsrf = !scheme && !SAFE_METHODS.has(exchange.method);
    return {
      kind: 'session',
      session,
      lacksXsrf: needsXsrf && !matches(exchange.header('x-xsrf-token'), session.xsrf),
    };
  }

  async contextOf(exchange: Exchange, credential = this.credentialOf(exchange)): Promise<Context> {
    let caller: Caller = credential.kind === 'service' ? credential : ANONYMOUS;
    if (credential.kind === 'session') {
      caller = await this.grants.callerOf(credential.session, exchange.id);
      if (caller.kind === 'user' && credential.lacksXsrf) {
        throw new LysError(
          'INVALID_XSRF_TOKEN_ERROR',
          'Send the XSRF-TOKEN cookie back in the header X-XSRF-TOKEN.',
        );
      }
    }
    const scope = caller.kind === 'user' ? RowScope.ownedBy(caller.userId) : RowScope.SHARED;
    return new Context({ caller, scope, requestId: exchange.id, http: exchange });
  }
}

function matches(given: string | undefined, expected: string): boolean {
  const [a, b] = [Buffer.from(given ?? ''), Buffer.from(expected)];
  return a.length > 0 && a.length === b.length && timingSafeEqual(a, b);
}
