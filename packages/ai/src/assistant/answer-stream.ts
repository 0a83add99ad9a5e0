import { PassThrough } from 'node:stream';
import {
  type Context,
  eventStreamReply,
  type HttpRequest,
  LysError,
  LysLogger,
  Operations,
  type Reply,
  type RouteRequest,
  Routes,
} from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { AnswerListener } from './turn.js';

const SEND = `mutation ($inputs: AIMessageInput!) { answer: sendAiMessage(inputs: $inputs) {
  content conversationId toolCallsCount toolResults frontendActions message
  pendingActions { id tool arguments expiresAt } } }`;
const KEEP_ALIVE_MS = 15_000;

/** `POST /sse/ai`. It runs `sendAiMessage` and listens in, so that both have the same guards and validation. */
@Injectable()
export class AnswerStream implements OnModuleInit {
  readonly #listeners = new WeakMap<HttpRequest, AnswerListener>();

  constructor(
    private readonly routes: Routes,
    private readonly operations: Operations,
    private readonly logger: LysLogger,
  ) {}

  onModuleInit(): void {
    this.routes.post('/sse/ai', (request) => this.open(request));
  }

  listenerOf({ http }: Context): AnswerListener | undefined {
    return http && this.#listeners.get(http);
  }

  /** A refusal that comes before the first event is an HTTP status, and a later one is an event. */
  private async open(request: RouteRequest): Promise<Reply> {
    const ctx = await request.context();
    const inputs = await request.json();
    const body = new PassThrough();
    const write = (text: string): void => void (body.writable && body.write(text));
    const send = (event: object): void => write(`data: ${JSON.stringify(event)}\n\n`);

    const begun = new Promise<void>((resolve) => {
      this.#listeners.set(ctx.http as HttpRequest, (event) => resolve(send(event)));
    });
    const answered = this.operations.run<{ answer: object }>(ctx, SEND, { inputs });
    await Promise.race([begun, answered]);

    const keepAlive = setInterval(() => write(':\n\n'), KEEP_ALIVE_MS);
    void answered
      .then(
        ({ answer }) => send({ type: 'done', ...answer }),
        (error: unknown) => send({ type: 'error', ...this.describe(error), requestId: ctx.requestId }),
      )
      .finally(() => {
        clearInterval(keepAlive);
        body.end();
      });
    return eventStreamReply(body);
  }

  private describe(error: unknown): { code: string; detail: string } {
    if (!(error instanceof LysError)) this.logger.error('A request failed', { error });
    const { code, detail } = error instanceof LysError ? error : LysError.internal();
    return { code, detail };
  }
}
