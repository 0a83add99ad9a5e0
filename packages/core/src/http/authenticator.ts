import { timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ACCESS_COOKIE, AccessTokens, REFRESH_COOKIE } from '../access/access-tokens.js';
import { ANONYMOUS, type Caller, type SessionReference } from '../access/caller.js';
import { ownRowsOf } from '../access/callers.js';
import { Context } from '../access/context.js';
import { GrantCache } from '../access/grant-cache.js';
import { CLIENT_HEADER, clientIdIn, inNamedClient } from '../access/named-client.js';
import { LysConfig } from '../config/lys-config.js';
import { LysError } from '../errors/lys-error.js';
import type { Exchange } from './exchange.js';
import { PrefixedTokens } from './prefixed-tokens.js';

/**
 * What shows that a request is the front end's own, since a browser adds its cookies whichever page asks:
 * the token itself, only the page's origin, or nothing.
 */
export type Proof = 'token' | 'origin' | 'none';

/** What a request's token proves on its own, before any grant is looked up. */
export type Credential =
  | { readonly kind: 'none' }
  | { readonly kind: 'service'; readonly name: string }
  | {
      readonly kind: 'session';
      readonly session: SessionReference;
      readonly proof: Proof;
      readonly isKey?: true;
    };

const NONE: Credential = { kind: 'none' };
const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

@Injectable()
export class Authenticator {
  constructor(
    private readonly tokens: AccessTokens,
    private readonly prefixed: PrefixedTokens,
    private readonly grants: GrantCache,
    private readonly config: LysConfig,
  ) {}

  /** A token that is missing, expired or forged counts as no token. */
  credentialOf(exchange: Exchange): Credential | Promise<Credential> {
    const [, scheme, token = ''] =
      /^(bearer|service) +(.*)$/i.exec(exchange.header('authorization') ?? '') ?? [];
    if (scheme?.toLowerCase() === 'service') {
      const name = this.tokens.verifyService(token);
      return name ? { kind: 'service', name } : NONE;
    }
    if (scheme && this.prefixed.recognizes(token)) {
      return this.prefixed
        .sessionOf(token, exchange)
        .then((session) => (session ? { kind: 'session', session, proof: 'token', isKey: true } : NONE));
    }
    const accessToken = scheme ? token : exchange.cookie(ACCESS_COOKIE);
    const session = accessToken ? this.tokens.verifyUser(accessToken) : undefined;
    if (!session) return NONE;
    const needsProof = !scheme && !SAFE_METHODS.has(exchange.method);
    return { kind: 'session', session, proof: needsProof ? this.proofOf(exchange, session.xsrf) : 'token' };
  }

  /** A browser can give a socket or a stream no header, so these name their client in a parameter. */
  readClientParameter(exchange: Exchange, parameters: Readonly<Record<string, unknown>>): void {
    const named = Object.entries(parameters).find(([name]) => name.toLowerCase() === 'x-client-id')?.[1];
    // What is not text is refused like any other bad id.
    if (named) exchange.namedClient = typeof named === 'string' ? named : '?';
    // A front end may have a `clientId` that means something else.
    else exchange.namedClient = clientIdIn(parameters.clientId);
  }

  /** Whether a browser that has no valid access token holds a session that its page may yet refresh. */
  awaitsRefresh(exchange: Exchange): boolean {
    if (exchange.header('authorization')) return false;
    return this.tokens.mayBeRenewed(exchange.cookie(ACCESS_COOKIE), exchange.cookie(REFRESH_COOKIE));
  }

  /** Throws if a signed-in caller's request has no proof. */
  async contextOf(exchange: Exchange, given?: Credential): Promise<Context> {
    const credential = given ?? (await this.credentialOf(exchange));
    const caller = await this.callerOf(exchange, credential);
    if (caller.kind === 'user' && proofOf(credential) === 'none') throw missingXsrf();
    return contextFor(exchange, caller);
  }

  async callerOf(exchange: Exchange, credential: Credential): Promise<Caller> {
    if (credential.kind !== 'session') return credential.kind === 'service' ? credential : ANONYMOUS;
    const named = exchange.namedClient ?? exchange.header(CLIENT_HEADER);
    return this.grants.callerOf(inNamedClient(credential.session, named), exchange.id);
  }

  private proofOf(exchange: Exchange, xsrf: string): Proof {
    const [given, origin] = [exchange.header('x-xsrf-token'), exchange.header('origin') ?? ''];
    if (given && matches(given, xsrf)) return 'token';
    // A front end on another host cannot read the cookie, but may find an older session's on a parent domain.
    if (given && !exchange.cookiesNamed('XSRF-TOKEN').includes(given)) return 'none';
    // No page can forge these two headers.
    const isFrontEnd = this.config.trustsOrigin(origin) && !!exchange.header('sec-fetch-site');
    const hostname = exchange.header('host')?.replace(/:\d+$/, '');
    return isFrontEnd && new URL(origin).hostname !== hostname ? 'origin' : 'none';
  }
}

export const proofOf = (credential: Credential): Proof =>
  credential.kind === 'session' ? credential.proof : 'token';

export function contextFor(exchange: Exchange, caller: Caller): Context {
  return new Context({ caller, scope: ownRowsOf(caller), requestId: exchange.id, http: exchange });
}

export function missingXsrf(): LysError {
  return new LysError(
    'INVALID_XSRF_TOKEN_ERROR',
    'Send the header X-XSRF-TOKEN. Its value is in the cookie XSRF-TOKEN, and refreshAccessToken gives it too.',
  );
}

function matches(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}
