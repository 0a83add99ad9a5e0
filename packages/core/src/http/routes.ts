import { unescape } from 'node:querystring';
import type { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type { Context, HttpRequest } from '../access/context.js';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { LysError } from '../errors/lys-error.js';
import type { Exchange } from './exchange.js';
import { HttpEdge } from './http-edge.js';
import type { Reply } from './platform.js';
import { errorReply } from './replies.js';
import { readBody, readJson } from './request-body.js';
import { watchBody } from './stalled-body.js';
import type { SessionReference } from '../access/caller.js';
import { Authenticator, type Credential } from './authenticator.js';
import { RateLimiter } from './rate-limiter.js';

/** A request to a route. No body parser has touched it. */
export interface RouteRequest extends HttpRequest {
  readonly query: URLSearchParams;
  /** What each `:name` in the path of a GET route stands for. */
  readonly params?: Readonly<Record<string, string>>;
  /** The whole body, up to `limits.bodyBytes`. */
  readonly body: () => Promise<Buffer>;
  /** The body, which must be JSON. */
  readonly json: () => Promise<unknown>;
  /** The body as it arrives, with no limit. */
  readonly stream: Readable;
  /**
   * Counts the request against the rate limit, and gives the caller's context: shared rows, and their own.
   * Give `session` if you have verified a token of your own kind.
   */
  readonly context: (session?: SessionReference) => Promise<Context>;
}

/** Answers a route in the same way on Express and Fastify. */
export type RouteHandler = (request: RouteRequest) => Reply | Promise<Reply>;

/**
 * Adds routes at fixed paths, the same on Express and Fastify, whatever the host's prefix and guards.
 * Add them in `onModuleInit`. Anyone may ask for a route, and no rate limit applies until it calls `context`.
 */
@Injectable()
export class Routes {
  constructor(
    private readonly edge: HttpEdge,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
    private readonly authenticator: Authenticator,
    private readonly rateLimiter: RateLimiter,
  ) {}

  get(path: string, handler: RouteHandler): void {
    this.edge.platform?.route('get', path, (exchange) =>
      this.answer(exchange, handler, paramsOf(path, exchange)),
    );
  }

  post(path: string, handler: RouteHandler): void {
    this.edge.platform?.route('post', path, (exchange) => this.answer(exchange, handler));
  }

  put(path: string, handler: RouteHandler): void {
    this.edge.platform?.route('put', path, (exchange) => this.answer(exchange, handler));
  }

  /** A route's URL: under `publicUrl` or, without that option, at the host that the caller asked for. */
  urlOf({ http }: Context, path: string, query: Readonly<Record<string, string>> = {}): string {
    const scheme = http?.header('x-forwarded-proto')?.startsWith('https') ? 'https' : 'http';
    const host = /^[\w.:[\]-]+$/.exec(http?.header('host') ?? '')?.[0];
    const base = this.config.publicUrl ?? (host && `${scheme}://${host}`);
    if (!base)
      throw new Error(`The URL of ${path} is not known outside a request. Set the option publicUrl.`);
    const search = new URLSearchParams(query).toString();
    return `${base}${path}${search && `?${search}`}`;
  }

  private async answer(exchange: Exchange, handler: RouteHandler, params = {}): Promise<Reply> {
    const { limits } = this.config;
    watchBody(exchange, limits);
    try {
      return await handler({
        address: exchange.address,
        header: (name) => exchange.header(name),
        cookie: (name) => exchange.cookie(name),
        setCookie: (...cookie) => exchange.setCookie(...cookie),
        query: new URLSearchParams(exchange.search),
        params,
        body: () => readBody(exchange, limits),
        json: () => readJson(exchange, limits),
        stream: exchange.request,
        get signal() {
          return exchange.signal;
        },
        context: (session) => this.contextOf(exchange, session),
      });
    } catch (error) {
      const refusal = error instanceof LysError ? error : LysError.internal();
      const requestId = exchange.id;
      if (refusal.getStatus() >= 500) this.logger.failure('A request failed', error, { requestId });
      return errorReply(refusal, requestId);
    }
  }

  private async contextOf(exchange: Exchange, session?: SessionReference): Promise<Context> {
    const credential: Credential = session
      ? { kind: 'session', session, proof: 'token' }
      : await this.authenticator.credentialOf(exchange);
    await this.rateLimiter.count(exchange, credential);
    return this.authenticator.contextOf(exchange, credential);
  }
}

function paramsOf(pattern: string, { path }: Exchange): Record<string, string> {
  const given = path.split('/');
  return Object.fromEntries(
    pattern
      .split('/')
      .flatMap((part, at) => (part.startsWith(':') ? [[part.slice(1), unescape(given[at] ?? '')]] : [])),
  );
}
