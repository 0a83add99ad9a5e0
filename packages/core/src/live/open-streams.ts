import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { type Context, signInRequired } from '../access/context.js';
import { GrantCache } from '../access/grant-cache.js';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { Repeater } from '../runtime/repeater.js';
import { Rights } from '../app/rights.js';
import { LysError } from '../errors/lys-error.js';
import { Webservices } from '../graphql/schema/webservices/webservices.js';
import { addressGroup } from '../runtime/address-group.js';
import { GuardedStream } from './guarded-stream.js';

/** A connection that is further behind is dropped. */
export const MAX_UNSENT_BYTES = 4 * 1024 * 1024;
const ROUND_MS = 1000;
// Each check may look up grants, so thousands of idle streams take turns.
const CHECKS_PER_ROUND = 50;

/** Keeps the open streams within their limit, and ends each when its caller loses the right to it. */
@Injectable()
export class OpenStreams implements OnModuleInit, OnModuleDestroy {
  /** In the order in which they are next checked. */
  readonly #streams = new Set<GuardedStream<unknown>>();
  readonly #byHolder = new Map<string, Set<GuardedStream<unknown>>>();
  readonly #checks = new Repeater(
    ROUND_MS,
    () => this.checkSome(),
    (error) => this.logger.error('Streams could not be checked', { error }),
  );
  #closing = false;

  constructor(
    private readonly webservices: Webservices,
    private readonly rights: Rights,
    private readonly grants: GrantCache,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  onModuleInit(): void {
    this.#checks.start();
    this.grants.onForget((userId) => {
      for (const stream of this.#byHolder.get(userId) ?? []) void stream.check();
    });
  }

  onModuleDestroy(): void {
    this.#closing = true;
    void this.#checks.stop();
    for (const stream of this.#streams) stream.end(shuttingDown());
  }

  /** `ctx` is what the chain gave for the webservice that made the source. */
  open<T>(ctx: Context, source: AsyncIterator<T>): GuardedStream<T> {
    const holder =
      ctx.caller.kind === 'user' ? ctx.caller.userId : `@${addressGroup(ctx.http?.address ?? '')}`;
    const held = this.#byHolder.get(holder) ?? new Set();
    const stream: GuardedStream<T> = new GuardedStream(
      source,
      () => this.reauthorize(ctx),
      () => {
        this.#streams.delete(stream);
        if (held.delete(stream) && held.size === 0) this.#byHolder.delete(holder);
      },
    );
    const { streamsPerUser } = this.config.limits;
    if (this.#closing || held.size >= streamsPerUser) {
      void stream.return();
      throw this.#closing
        ? shuttingDown()
        : new LysError(
            'RATE_LIMIT_ERROR',
            `Too many open streams: the limit is ${streamsPerUser} (limits.streamsPerUser).`,
          );
    }
    this.#streams.add(stream);
    this.#byHolder.set(holder, held.add(stream));
    return stream;
  }

  private async reauthorize(ctx: Context): Promise<void> {
    const caller =
      ctx.caller.kind === 'user' ? await this.grants.callerOf(ctx.caller, ctx.requestId) : ctx.caller;
    if (caller.kind !== ctx.caller.kind) throw signInRequired();
    const { scope, viewer } = await this.webservices.authorize(
      ctx.with({ caller }),
      ctx.state.webservice ?? '',
    );
    if (!scope.covers(ctx.scope) || !viewer.continues(ctx.viewer, this.rights.all))
      throw new LysError('PERMISSION_DENIED', 'Your rights have changed. Open the stream again.');
  }

  private async checkSome(): Promise<void> {
    const turn: GuardedStream<unknown>[] = [];
    for (const stream of this.#streams) if (turn.push(stream) === CHECKS_PER_ROUND) break;
    for (const stream of turn) {
      if (!this.#streams.delete(stream)) continue;
      this.#streams.add(stream);
      await stream.check();
    }
  }
}

function shuttingDown(): LysError {
  return new LysError('SERVICE_UNAVAILABLE', 'The server is shutting down. Open the stream again.');
}
