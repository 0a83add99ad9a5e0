import { Transaction } from '../data/sql/transaction.js';
import type { Store } from '../data/store.js';
import type { Values } from '../data/model/base-entities.js';
import type { Context } from '../access/context.js';
import type { FairShares } from '../runtime/fair-shares.js';
import { LazyAbort } from '../runtime/lazy-abort.js';
import type { JobRecord } from './job.entity.js';
import type { JobHandler } from './job-handlers.js';
import type { ClaimedJob, JobTable } from './job-table.js';
import { type JobRun, PermanentJobError } from './job.js';
import { restoreContext, storedTrace } from './stored-context.js';

/** The attempt ends through no fault of the job's. */
export class Interruption extends Error {}

// A job that brings its worker down each time must not do so for ever.
const MAX_INTERRUPTIONS = 20;

export function ended(statusId: 'COMPLETED' | 'FAILED', finishedAt: Date): Values<JobRecord> {
  const completed = { progress: 100, error: null, payload: null, context: null };
  return {
    statusId,
    finishedAt,
    runAt: null,
    claim: null,
    dedupKey: null,
    ...(statusId === 'COMPLETED' && completed),
  };
}

/** One run of a handler. */
export class JobAttempt {
  /** Reported by the handler, and not stored yet. */
  progress: number | undefined;
  readonly #stopping = new LazyAbort();
  #onStop: ((reason: Error) => void) | undefined;

  constructor(
    readonly job: ClaimedJob,
    readonly handler: JobHandler,
    private readonly store: Store,
    private readonly table: JobTable,
    private readonly writers: FairShares,
  ) {}

  /** Ends the attempt now. The handler cannot be killed, but its transaction takes no more writes. */
  stop(reason: Error): void {
    this.#stopping.abort(reason);
    this.#onStop?.(reason);
  }

  /** Resolves with whether the completion has been stored, which it is with the handler's writes if it made any. */
  run(): Promise<boolean> {
    const {
      job,
      store: { telemetry },
    } = this;
    if (!telemetry) return this.runInTime();
    const { name } = this.handler.mark.job;
    const details = {
      'lys.job.id': job.id,
      'lys.job.attempt': job.attempts,
      'lys.request.id': job.requestId,
    };
    return telemetry.measure(
      {
        kind: 'job',
        name: `job ${name}`,
        labels: { 'lys.job.name': name },
        details,
        carrier: storedTrace(job.context),
      },
      () => this.runInTime(),
    );
  }

  private async runInTime(): Promise<boolean> {
    const { job, store } = this;
    const { timeoutSeconds, transaction: inTransaction } = this.handler.mark.job.options;
    if (job.attempts - job.failures > MAX_INTERRUPTIONS)
      throw new PermanentJobError(`Its worker stopped ${MAX_INTERRUPTIONS} times while running it.`);
    const timer = setTimeout(
      () => this.stop(new Error(`Timed out after ${timeoutSeconds} seconds.`)),
      timeoutSeconds * 1000,
    );
    const claim = { tenant: job.tenant, abortable: this.#stopping };
    try {
      const ctx = restoreContext(job.context, job.requestId);
      if (!inTransaction) return await this.call(ctx).then(() => false);
      return await Transaction.run(
        store.connections,
        ctx.claimant,
        async (transaction) => {
          await this.call(ctx.with({ transaction }));
          if (!transaction.begun) return false;
          if ((await this.table.update([job], ended('COMPLETED', store.clock.date()), transaction)) === 1)
            return true;
          throw new Interruption('Another worker has taken the job over.');
        },
        () => this.writers.enter(claim),
      );
    } finally {
      clearTimeout(timer);
      this.writers.leave(claim);
    }
  }

  private call(ctx: Context): Promise<unknown> {
    const { handler } = this;
    const args = handler.mark.schedule ? [ctx, this.described()] : [ctx, this.payload(), this.described()];
    return new Promise((resolve, reject) => {
      this.#onStop = reject;
      Promise.resolve(handler.call(...args)).then(resolve, reject);
    });
  }

  private payload(): object {
    try {
      return this.handler.mark.job.read(this.job.payload);
    } catch (error) {
      throw new PermanentJobError(`Its payload is no longer valid: ${(error as Error).message}`);
    }
  }

  private described(): JobRun {
    const stopping = this.#stopping;
    return {
      id: this.job.id,
      attempt: this.job.attempts,
      progress: (percent) => void (this.progress = Math.round(Math.min(100, Math.max(0, percent || 0)))),
      get signal() {
        return stopping.signal;
      },
    };
  }
}
