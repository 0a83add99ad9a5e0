import type { ServerResponse } from 'node:http';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { refusalFor } from '../graphql/execution/client-errors.js';
import { ErrorReporter } from '../graphql/execution/error-reporter.js';
import { Webservices } from '../graphql/schema/webservices/webservices.js';
import { Authenticator } from '../http/authenticator.js';
import type { Exchange } from '../http/exchange.js';
import { HttpEdge } from '../http/http-edge.js';
import type { Reply } from '../http/platform.js';
import { RateLimiter } from '../http/rate-limiter.js';
import { errorReply, EVENT_STREAM_HEADERS, eventStreamReply } from '../http/replies.js';
import type { Signal } from './signals.js';
import type { GuardedStream } from './guarded-stream.js';
import { MAX_UNSENT_BYTES, OpenStreams } from './open-streams.js';
import { SignalWebservices } from './signal.webservices.js';

// Proxies commonly close a connection that has been silent for a minute, or half of one.
const KEEP_ALIVE_MS = 25_000;
const RETRY_MS = 3000;

/** `GET /sse/signals?channel=`: the subscription `signals`, for an `EventSource`. */
@Injectable()
export class SignalRoute implements OnModuleInit, OnModuleDestroy {
  readonly #responses = new Set<ServerResponse>();
  #keepAlive: NodeJS.Timeout | undefined;

  constructor(
    private readonly edge: HttpEdge,
    private readonly authenticator: Authenticator,
    private readonly rateLimiter: RateLimiter,
    private readonly webservices: Webservices,
    private readonly subscription: SignalWebservices,
    private readonly streams: OpenStreams,
    private readonly reporter: ErrorReporter,
    private readonly config: LysConfig,
  ) {}

  onModuleInit(): void {
    this.edge.platform?.route('get', '/sse/signals', (exchange) => this.answer(exchange));
    this.#keepAlive = setInterval(
      () => this.#responses.forEach((response) => response.write(':\n\n')),
      KEEP_ALIVE_MS,
    ).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.#keepAlive);
  }

  private async answer(exchange: Exchange): Promise<Reply | undefined> {
    try {
      const parameters = new URLSearchParams(exchange.search);
      this.authenticator.readClientParameter(exchange, Object.fromEntries(parameters));
      const credential = await this.authenticator.credentialOf(exchange);
      // It is not counted, or a few waiting tabs would use up the limit that the refresh needs.
      if (credential.kind === 'none' && this.authenticator.awaitsRefresh(exchange))
        return askAgain('ACCESS_DENIED_ERROR');
      await this.rateLimiter.count(exchange, credential);
      const ctx = await this.webservices.authorize(
        await this.authenticator.contextOf(exchange, credential),
        'signals',
      );
      const channel = parameters.get('channel');
      void this.relay(this.streams.open(ctx, this.subscription.signals(ctx, channel)), exchange);
      return undefined;
    } catch (error) {
      await this.reporter.report(error, { requestId: exchange.id });
      const refusal = refusalFor(error, this.config);
      const isPassing = refusal.getStatus() >= 500 || refusal.code === 'RATE_LIMIT_ERROR';
      return isPassing && exchange.header('last-event-id')
        ? askAgain(refusal.code, 10_000)
        : errorReply(refusal, exchange.id);
    }
  }

  private async relay(stream: GuardedStream<Signal>, { response, method }: Exchange): Promise<void> {
    response.once('close', () => stream.end());
    // The client may have left while its rights were looked up.
    if (response.destroyed || response.closed || method === 'HEAD') stream.end();
    // A stream that has ended must not leave its connection idle, holding up a shutdown.
    response.writeHead(200, { ...this.edge.securityHeaders.of(EVENT_STREAM_HEADERS), connection: 'close' });
    // With an id, the browser says when it is connecting again.
    response.write(`retry: ${RETRY_MS}\nid: 0\n\n`);
    this.#responses.add(response);
    try {
      for await (const signal of stream) {
        response.write(`data: ${JSON.stringify(signal)}\n\n`);
        if (response.writableLength > MAX_UNSENT_BYTES) response.destroy();
      }
    } catch {
      // The browser connects again, and is then told why.
    } finally {
      this.#responses.delete(response);
      // A client that has stopped reading would never let it end.
      setTimeout(() => response.destroy(), 1000).unref();
      response.end();
    }
  }
}

/** An `EventSource` gives up for good on any status but 200. After a stream that ends at once, it asks again. */
function askAgain(code: string, milliseconds = RETRY_MS): Reply {
  return eventStreamReply(`retry: ${milliseconds}\nid: 0\n: ${code}\n\n`);
}
