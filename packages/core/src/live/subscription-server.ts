import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { ExecutionArgs, GraphQLError, GraphQLFormattedError } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { LysConfig } from '../config/lys-config.js';
import { Authenticator, type Credential } from '../http/authenticator.js';
import type { Exchange } from '../http/exchange.js';
import { HttpEdge } from '../http/http-edge.js';
import { RateLimiter } from '../http/rate-limiter.js';
import { GuardedStream } from './guarded-stream.js';
import { MAX_UNSENT_BYTES } from './open-streams.js';
import { SubscriptionRunner } from './subscription-runner.js';

interface Peer {
  exchange: Exchange;
  credential: Credential;
}

const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;

/** GraphQL subscriptions over graphql-ws, at the GraphQL path. */
@Injectable()
export class SubscriptionServer implements OnApplicationBootstrap, OnModuleDestroy {
  #sockets: WebSocketServer | undefined;

  constructor(
    private readonly adapterHost: HttpAdapterHost,
    private readonly edge: HttpEdge,
    private readonly authenticator: Authenticator,
    private readonly rateLimiter: RateLimiter,
    private readonly runner: SubscriptionRunner,
    private readonly config: LysConfig,
  ) {}

  onApplicationBootstrap(): void {
    if (!this.edge.platform) return;
    const sockets = new WebSocketServer({ noServer: true, maxPayload: this.config.limits.bodyBytes });
    this.#sockets = sockets;
    this.serve(sockets);
    const server = this.adapterHost.httpAdapter.getHttpServer() as Server;
    server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
      if (request.url?.split('?', 1)[0] === this.config.options.graphql.path) {
        sockets.handleUpgrade(request, socket, head, (webSocket) =>
          sockets.emit('connection', webSocket, request),
        );
      } else if (server.listenerCount('upgrade') === 1) {
        // With a listener for upgrades, Node leaves it to that listener to answer.
        socket.on('error', () => undefined).end('HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n');
      }
    });
  }

  onModuleDestroy(): void {
    for (const socket of this.#sockets?.clients ?? []) {
      socket.close(GOING_AWAY, 'Shutting down');
      setTimeout(() => socket.terminate(), 1000).unref();
    }
    this.#sockets?.close();
  }

  private serve(sockets: WebSocketServer): void {
    const report = (
      { exchange }: Record<string, unknown>,
      errors: readonly GraphQLError[],
    ): Promise<GraphQLFormattedError[]> => this.runner.report(errors, (exchange as Exchange).id);
    const streamsOf = new WeakMap<WebSocket, GuardedStream<unknown>[]>();
    sockets.on('connection', (socket) => {
      // graphql-ws would print a stack for each message that a closed socket did not take.
      const send = socket.send.bind(socket);
      Object.assign(socket, { send: (data: string, sent: () => void) => send(data, () => sent()) });
      // Pings are answered too, so a client that only writes would fill the memory.
      for (const event of ['message', 'ping']) socket.on(event, () => dropIfBehind(socket));
      // graphql-ws loses track of a stream whose id is used again.
      socket.once('close', () => streamsOf.get(socket)?.forEach((stream) => stream.end()));
    });
    useServer<Record<string, unknown>, Record<string, unknown>>(
      {
        onConnect: ({ extra, connectionParams }) =>
          this.admit(extra.request, connectionParams).then(
            (peer) => !!Object.assign(extra, peer),
            () => (extra.socket.close(TRY_AGAIN_LATER, 'RATE_LIMIT_ERROR'), false),
          ),
        onSubscribe: async ({ extra }, _id, payload): Promise<ExecutionArgs | GraphQLError[]> =>
          this.runner.prepare(
            extra.exchange as Exchange,
            await this.current(extra as unknown as Peer),
            payload,
          ),
        subscribe: (args) => this.runner.subscribe(args),
        onOperation: ({ extra: { socket } }, _id, _payload, _args, stream) => {
          if (!(stream instanceof GuardedStream)) return;
          if (socket.readyState === socket.CLOSED) stream.end();
          streamsOf.set(
            socket,
            [...(streamsOf.get(socket) ?? []), stream].filter(({ ended }) => !ended),
          );
        },
        onError: ({ extra }, _id, _payload, errors) => report(extra, errors),
        onNext: async ({ extra }, _id, _payload, _args, { data, errors }) => {
          dropIfBehind(extra.socket);
          return errors ? { data, errors: await report(extra, errors) } : undefined;
        },
      },
      sockets,
    );
  }

  /** A user's session is looked up anew each time. A service has only its token, which must still hold. */
  private current({ exchange, credential }: Peer): Credential | Promise<Credential> {
    return credential.kind === 'service' ? this.authenticator.credentialOf(exchange) : credential;
  }

  private async admit(
    request: IncomingMessage,
    params: Readonly<Record<string, unknown>> = {},
  ): Promise<Peer> {
    const exchange = this.edge.exchangeOfUpgrade(request);
    // Where a host's guards find them under Nest's own driver.
    Object.assign(request, { connectionParams: params });
    const authorization = params.authorization ?? params.Authorization;
    if (typeof authorization === 'string') request.headers.authorization = authorization;
    // CORS does not apply to WebSockets, and a browser adds its cookies whichever page asks.
    const { origin, host } = request.headers;
    const isTrusted =
      !origin || this.config.trustsOrigin(origin) || (URL.canParse(origin) && new URL(origin).host === host);
    if (!isTrusted) delete request.headers.cookie;
    this.authenticator.readClientParameter(exchange, params);
    const credential = await this.authenticator.credentialOf(exchange);
    await this.rateLimiter.count(exchange, credential);
    return { exchange, credential };
  }
}

function dropIfBehind(socket: WebSocket): void {
  if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
}
