import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { AbstractHttpAdapter } from '@nestjs/core';
import { BootError } from '../errors/boot-error.js';
import { Exchange } from './exchange.js';

/** What a route answers. */
export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Buffer | Readable;
}

/** A route that gives no reply is writing to the response itself. */
export type Route = (exchange: Exchange) => Reply | Promise<Reply | undefined>;

type Method = 'get' | 'post' | 'put' | 'all';

export type Hook = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/** The little that Lys asks of Express or Fastify. Its routes bypass the host's prefix and REST guards. */
export interface Platform {
  /** Runs before everything else, for every request. */
  onRequest(hook: Hook): void;
  /** Keeps the host's body parsers off a path, whose route then reads the body itself. */
  reserveBody(path: string, read: (exchange: Exchange) => Promise<unknown>): void;
  /** A `post` or `put` route reads its own body. */
  route(method: Method, path: string, route: Route): void;
}

export function platformOf(adapter: AbstractHttpAdapter): Platform {
  const type = adapter.getType();
  if (type === 'express') return onExpress(adapter.getInstance());
  if (type === 'fastify') return onFastify(adapter.getInstance());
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

function onExpress(express: Express): Platform {
  // These routes are added after the host's body parsers, and must run before them.
  const withBody = new Map<string, ExpressHandler>();
  return {
    onRequest(hook) {
      express.disable('x-powered-by');
      express.use(hook);
      express.use((request, response, next) => {
        const handler = withBody.get(`${request.method} ${request.url?.split('?', 1)[0]}`);
        return handler ? handler(request, response, next) : next();
      });
    },
    reserveBody(path, read) {
      // A body parser passes over a request that has been read. The route reports a failed read.
      express.post(path, (request, _response, next) => {
        void read(Exchange.of(request)).then(
          () => next(),
          () => {
            delete request.headers['content-type'];
            next();
          },
        );
      });
    },
    route(method, path, route) {
      const handler: ExpressHandler = (req, res, next) => {
        void (async () => {
          const reply = await route(exchangeOf(req, res));
          if (!reply) return;
          const { status, headers, body } = reply;
          if (body instanceof Readable) pipeline(body, res.writeHead(status, headers), () => undefined);
          else res.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body);
        })().catch(next);
      };
      if (method === 'post' || method === 'put') withBody.set(`${method.toUpperCase()} ${path}`, handler);
      else express[method](path, handler);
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
    hook: (request: { raw: IncomingMessage }, reply: FastifyReply, done: () => void) => void,
  ): void;
  register(plugin: (scope: Fastify, options: unknown, done: () => void) => void): void;
  removeAllContentTypeParsers(): void;
  addContentTypeParser(
    type: string,
    parse: (request: unknown, body: unknown, done: (error: null) => void) => void,
  ): void;
}

function onFastify(fastify: Fastify): Platform {
  return {
    onRequest: (hook) =>
      fastify.addHook('onRequest', (request, reply, done) => hook(request.raw, reply.raw, done)),
    // Each route has a scope of its own, in which nothing parses bodies.
    reserveBody: () => undefined,
    route(method, path, route) {
      const plugin: Parameters<Fastify['register']>[0] = (scope, _options, registered) => {
        scope.removeAllContentTypeParsers();
        scope.addContentTypeParser('*', (_request, _body, done) => done(null));
        scope[method](path, async (req, res) => {
          const reply = await route(exchangeOf(req, res));
          if (!reply) return void res.hijack();
          res.code(reply.status).headers(reply.headers);
          return reply.body;
        });
        registered();
      };
      // Fastify searches every loaded module for a plugin that has no name, which under Jest takes a second.
      fastify.register(Object.assign(plugin, { [Symbol.for('fastify.display-name')]: `lys ${path}` }));
    },
  };
}
