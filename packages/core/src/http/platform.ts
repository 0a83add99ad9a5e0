import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { AbstractHttpAdapter } from '@nestjs/core';
import { BootError } from '../errors/boot-error.js';
import { Exchange } from './exchange.js';
import type { SecurityHeaders } from './security-headers.js';

/** What a route answers. */
export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Buffer | Readable;
}

/** A route that gives no reply is writing to the response itself. */
export type Route = (exchange: Exchange) => Reply | Promise<Reply | undefined>;

type Method = 'get' | 'post' | 'put' | 'all';

/** `route` gives the pattern that matches, where the platform knows it already. */
export type Hook = (
  request: IncomingMessage,
  response: ServerResponse,
  next: () => void,
  route?: () => string | undefined,
) => void;

/** The little that Lys asks of Express or Fastify. Its routes bypass the host's prefix and REST guards. */
export interface Platform {
  /** Runs before everything else, for every request. */
  onRequest(hook: Hook): void;
  /** Keeps the host's body parsers off a path. On Express, middleware finds what was read in `request.body`. */
  reserveBody(path: string, read: (exchange: Exchange) => Promise<unknown>): void;
  /** A `post` or `put` route reads its own body. */
  route(method: Method, path: string, route: Route): void;
}

export function platformOf(adapter: AbstractHttpAdapter, security: SecurityHeaders): Platform {
  const type = adapter.getType();
  if (type === 'express') return onExpress(adapter.getInstance(), security);
  if (type === 'fastify') return onFastify(adapter.getInstance(), security);
  throw new BootError([`Lys runs on Express and on Fastify, not on ${type}.`]);
}

function exchangeOf(req: object, res: object): Exchange {
  const exchange = Exchange.of(req);
  exchange.native = { req, res };
  return exchange;
}

// These describe only what is used, so that neither platform has to be installed for its types.
type ExpressHandler = (
  request: IncomingMessage,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => void;
interface Express extends Record<Method, (path: string, handler: ExpressHandler) => void> {
  use(handler: ExpressHandler): void;
  disable(setting: string): void;
}

const keyOf = ({ method, url }: IncomingMessage): string => `${method} ${url?.split('?', 1)[0]}`;

function onExpress(express: Express, security: SecurityHeaders): Platform {
  // A body parser passes over a request with no content type, so these routes hide theirs until the host's
  // middleware has run.
  const withBody = new Set<string>();
  const hiddenTypes = new WeakMap<IncomingMessage, string>();
  const hideType = (request: IncomingMessage): void => {
    const type = request.headers['content-type'];
    if (type) hiddenTypes.set(request, type);
    delete request.headers['content-type'];
  };
  return {
    onRequest(hook) {
      express.disable('x-powered-by');
      express.use((request, response, next) => hook(request, response, next));
      express.use((request, _response, next) => {
        if (withBody.has(keyOf(request))) hideType(request);
        next();
      });
    },
    reserveBody(path, read) {
      // A body parser also passes over a request that has been read. The route reports a failed read.
      express.post(path, (request, _response, next) => {
        void read(Exchange.of(request))
          .then(
            (body) => Object.assign(request, { body }),
            () => hideType(request),
          )
          .then(() => next());
      });
    },
    route(method, path, route) {
      const handler: ExpressHandler = (req, res, next) => {
        Exchange.of(req).matchedRoute = path;
        if (hiddenTypes.has(req)) req.headers['content-type'] = hiddenTypes.get(req);
        void (async () => {
          const reply = await route(exchangeOf(req, res));
          if (!reply) return;
          const [{ status, body }, headers] = [reply, security.of(reply.headers)];
          if (body instanceof Readable) pipeline(body, res.writeHead(status, headers), () => undefined);
          else res.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body);
        })().catch(next);
      };
      if (method !== 'post' && method !== 'put') return express[method](path, handler);
      // The path is exact: Express would read a pattern into it, and match other spellings.
      const key = `${method.toUpperCase()} ${path}`;
      withBody.add(key);
      express.use((request, response, next) =>
        keyOf(request) === key ? handler(request, response, next) : next(),
      );
    },
  };
}

interface FastifyReply {
  readonly raw: ServerResponse;
  hijack(): unknown;
  code(status: number): FastifyReply;
  headers(headers: Reply['headers']): FastifyReply;
}
type FastifyHandler = (request: object, reply: FastifyReply) => Promise<unknown>;
interface Fastify extends Record<Method, (path: string, handler: FastifyHandler) => void> {
  addHook(
    name: 'onRequest',
    hook: (
      request: { raw: IncomingMessage; routeOptions: { url?: string } },
      reply: FastifyReply,
      done: () => void,
    ) => void,
  ): void;
  register(plugin: (scope: Fastify, options: unknown, done: () => void) => void): void;
  removeAllContentTypeParsers(): void;
  addContentTypeParser(
    type: string,
    parse: (request: unknown, body: unknown, done: (error: null) => void) => void,
  ): void;
}

function onFastify(fastify: Fastify, security: SecurityHeaders): Platform {
  return {
    onRequest: (hook) =>
      fastify.addHook('onRequest', (request, reply, done) =>
        hook(request.raw, reply.raw, done, () => request.routeOptions.url),
      ),
    // Each route has a scope of its own, in which nothing parses bodies.
    reserveBody: () => undefined,
    route(method, path, route) {
      const plugin: Parameters<Fastify['register']>[0] = (scope, _options, registered) => {
        scope.removeAllContentTypeParsers();
        scope.addContentTypeParser('*', (_request, _body, done) => done(null));
        scope[method](path, async (req, res) => {
          const reply = await route(exchangeOf(req, res));
          if (!reply) return void res.hijack();
          res.code(reply.status).headers(security.of(reply.headers));
          return reply.body;
        });
        registered();
      };
      // Fastify searches every loaded module for a plugin that has no name, which under Jest takes a second.
      fastify.register(Object.assign(plugin, { [Symbol.for('fastify.display-name')]: `lys ${path}` }));
    },
  };
}
