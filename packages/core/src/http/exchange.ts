import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { parseCookie, stringifySetCookie } from 'cookie';
import proxyAddress from 'proxy-addr';
import { ACCESS_COOKIE, REFRESH_COOKIE } from '../access/access-tokens.js';
import type { Context, CookieOptions, HttpRequest } from '../access/context.js';

/** What an exchange needs from the application that received it. */
export interface ExchangeHost {
  readonly httpsOnly: boolean;
  readonly trusts: (address: string, hop: number) => boolean;
  readonly contextOf: (exchange: Exchange) => Promise<Context>;
}

const EXCHANGE = Symbol('lys:exchange');
const SAFE_REQUEST_ID = /^[\w.:-]{1,128}$/;

type Tagged = IncomingMessage & { [EXCHANGE]?: Exchange; raw?: Tagged };

/** One request and its response, on Node's own objects, so that it is the same on Express and Fastify. */
export class Exchange implements HttpRequest {
  readonly id: string;
  /** Set by whatever reads the body first. */
  body: Promise<Buffer> | undefined;
  json: Promise<unknown> | undefined;
  isBodyWatched = false;
  /** The platform's own request and response, which a host's guards expect. Set on Lys's routes. */
  native: { req: object; res: object } | undefined;
  /** The pattern of the route that matched, where the platform does not leave it on the request. */
  matchedRoute: string | undefined;
  /** The client that a parameter names, in place of the header. */
  namedClient: string | undefined;
  #left: AbortController | undefined;
  #context: Promise<Context> | undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    private readonly host: ExchangeHost,
  ) {
    const given = this.header('x-request-id');
    this.id = given && SAFE_REQUEST_ID.test(given) ? given : randomUUID();
    (request as Tagged)[EXCHANGE] = this;
  }

  /** Takes Express's request, Fastify's or Node's. */
  static of(request: object): Exchange {
    const exchange = (request as Tagged)[EXCHANGE] ?? (request as Tagged).raw?.[EXCHANGE];
    if (!exchange) throw new Error('This request did not pass through Lys. Is LysModule imported?');
    return exchange;
  }

  get method(): string {
    return this.request.method ?? 'GET';
  }

  get path(): string {
    const { url = '' } = this.request;
    return url.includes('?') ? url.slice(0, url.indexOf('?')) : url;
  }

  /** Such as `/cats/:id`. Undefined if no route has matched. */
  get route(): string | undefined {
    const { baseUrl = '', route } = this.request as { baseUrl?: string; route?: { path?: unknown } };
    return this.matchedRoute ?? (typeof route?.path === 'string' ? baseUrl + route.path : undefined);
  }

  /** From the question mark on, or empty. */
  get search(): string {
    return this.request.url?.slice(this.path.length) ?? '';
  }

  get address(): string {
    return proxyAddress(this.request, this.host.trusts) ?? 'unknown';
  }

  get signal(): AbortSignal {
    if (!this.#left) {
      const left = (this.#left = new AbortController());
      // Each read that waits for a connection listens.
      setMaxListeners(0, left.signal);
      const closed = (): void => void (this.response.writableFinished || left.abort());
      if (this.response.closed) closed();
      else this.response.once('close', closed);
    }
    return this.#left.signal;
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name.toLowerCase()];
    return Array.isArray(value) ? value.join(', ') : value;
  }

  cookie(name: string): string | undefined {
    // A browser sends the oldest first, and an older session's may be left on a parent domain.
    const takesNewest = name === ACCESS_COOKIE || name === REFRESH_COOKIE;
    return this.cookiesNamed(name).at(takesNewest ? -1 : 0);
  }

  cookiesNamed(name: string): string[] {
    return (this.header('cookie') ?? '')
      .split(';')
      .flatMap((pair) => (pair.includes(name) ? (parseCookie(pair)[name] ?? []) : []));
  }

  setCookie(name: string, value: string, options: CookieOptions): void {
    const {
      maxAgeSeconds: maxAge,
      readable,
      domain,
      sameSite = 'lax',
      secure = this.host.httpsOnly,
    } = options;
    this.response.appendHeader(
      'set-cookie',
      stringifySetCookie({ name, value, maxAge, path: '/', httpOnly: !readable, domain, sameSite, secure }),
    );
  }

  /** The caller's context before any permission is asked: shared rows, and their own. */
  context(): Promise<Context> {
    return (this.#context ??= this.host.contextOf(this));
  }
}
