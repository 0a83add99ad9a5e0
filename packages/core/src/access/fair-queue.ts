import { clientLeft } from '../errors/client-left.js';
import { FairShares, overloaded } from '../runtime/fair-shares.js';
import { SYSTEM } from './claimant.js';
import type { Context } from './context.js';

/** How much work a `FairQueue` lets in. */
export interface FairQueueOptions {
  /** Pieces of work at once, in this process. */
  readonly concurrency: number;
  /** How long a request's work may wait for its turn. Default 10. */
  readonly waitSeconds?: number;
}

/**
 * Bounds costly work, such as hashing or rendering. Tenants take turns, and none takes every place while
 * others are active. Past capacity, it throws `SERVICE_UNAVAILABLE`.
 *
 * ```ts
 * const renderers = new FairQueue({ concurrency: 2 });
 * await renderers.run(ctx, () => render(invoice));
 * ```
 */
export class FairQueue {
  readonly #shares: FairShares;

  constructor({ concurrency, waitSeconds = 10 }: FairQueueOptions) {
    if (!Number.isInteger(concurrency) || concurrency < 1)
      throw new Error("A FairQueue's concurrency must be a whole number, 1 or more.");
    if (!(waitSeconds > 0 && waitSeconds <= 86_400))
      throw new Error("A FairQueue's waitSeconds must be above 0, and a day at most.");
    this.#shares = new FairShares({
      capacity: concurrency,
      timeout: { seconds: waitSeconds, error: overloaded },
    });
  }

  /** With no context, the work counts as the system's. */
  async run<T>(ctx: Context | undefined, work: () => T | Promise<T>): Promise<T> {
    const claim = { ...(ctx?.claimant ?? SYSTEM) };
    await this.#shares.enter(claim)?.catch((error: unknown) => {
      throw claim.abortable?.signal.aborted ? clientLeft() : error;
    });
    try {
      return await work();
    } finally {
      this.#shares.leave(claim);
    }
  }
}
