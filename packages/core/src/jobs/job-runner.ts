import { Injectable } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { Store } from '../data/store.js';
import type { Values } from '../data/model/base-entities.js';
import type { JobRecord } from './job.entity.js';
import { storableText } from '../data/model/column-values.js';
import { Batcher } from './batcher.js';
import { ended, Interruption, JobAttempt } from './job-attempt.js';
import type { JobHandler } from './job-handlers.js';
import { type ClaimedJob, JobTable } from './job-table.js';
import { PermanentJobError } from './job.js';
import { Semaphore } from './semaphore.js';

/** Claims the jobs whose tickets arrive, runs them under a lease, and stores how each attempt ended. */
@Injectable()
export class JobRunner {
  readonly #running = new Map<string, JobAttempt>();
  readonly #unsettled = new Set<Promise<unknown>>();
  readonly #claims = new Batcher(
    async (ids: string[]) =>
      new Map((await this.table.claim(ids, this.leaseEnd())).map((job) => [job.id, job])),
  );
  readonly #completions = new Batcher((jobs: ClaimedJob[]) =>
    this.table.update(jobs, ended('COMPLETED', this.store.clock.date())),
  );

  readonly #writers: Semaphore;
  #interrupted = false;

  constructor(
    private readonly table: JobTable,
    private readonly store: Store,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {
    // The other half of the pool is for requests, and for renewing leases.
    this.#writers = new Semaphore(Math.max(1, Math.floor(store.connections.maxWriters / 2)));
  }

  /** Resolves when the handler's slot is free again. If the database fails, the job is due again later. */
  take(handler: JobHandler, id: string): Promise<void> {
    return this.track(this.claimAndRun(handler, id));
  }

  async storeProgress(): Promise<void> {
    for (const attempt of [...this.#running.values()]) {
      const { progress } = attempt;
      attempt.progress = undefined;
      if (progress !== undefined) await this.table.update([attempt.job], { progress });
    }
  }

  async renewLeases(): Promise<void> {
    const attempts = [...this.#running.values()];
    const renew = (some: JobAttempt[]): Promise<number> =>
      this.table.update(
        some.map(({ job }) => job),
        { runAt: this.leaseEnd() },
      );
    if (attempts.length === 0 || (await renew(attempts)) === attempts.length) return;
    for (const attempt of attempts) {
      if (this.#running.get(attempt.job.id) === attempt && (await renew([attempt])) === 0) {
        attempt.stop(new Interruption('Another worker has taken the job over.'));
      }
    }
  }

  /** Ends the attempts in hand, and those whose claims are on their way. */
  interruptAll(): void {
    this.#interrupted = true;
    for (const attempt of this.#running.values())
      attempt.stop(new Interruption('The worker is shutting down.'));
  }

  /** Resolves once nothing is running, and every outcome is stored. */
  async idle(): Promise<void> {
    while (this.#unsettled.size > 0) await Promise.all(this.#unsettled);
  }

  private async claimAndRun(handler: JobHandler, id: string): Promise<void> {
    if (this.#running.has(id)) return;
    const claimed = await this.#claims.add(id);
    const job = claimed.get(id);
    // Two tickets for one job may share a batch.
    if (!job || !claimed.delete(id)) return;
    const attempt = new JobAttempt(job, handler, this.store, this.table, this.#writers);
    this.#running.set(id, attempt);
    try {
      if (this.#interrupted) throw new Interruption('The worker is shutting down.');
      if (!(await attempt.run())) void this.track(this.#completions.add(job));
    } catch (error) {
      await this.table.update([job], this.afterFailure(attempt, error));
    } finally {
      this.#running.delete(id);
    }
  }

  private afterFailure({ job, handler }: JobAttempt, error: unknown): Values<JobRecord> {
    const { clock } = this.store;
    if (error instanceof Interruption) return { statusId: 'PENDING', claim: null, runAt: clock.date() };
    const kind = handler.mark.job;
    const failures = job.failures + 1;
    const gaveUp = error instanceof PermanentJobError || failures >= kind.options.attempts;
    this.logger.error('A job failed', {
      job: kind.name,
      jobId: job.id,
      requestId: job.requestId,
      attempt: job.attempts,
      gaveUp,
      error,
    });
    const message = String(
      this.logger.redact((error as Partial<Error> | undefined)?.message ?? String(error)),
    );
    const next = {
      statusId: 'PENDING',
      claim: null,
      runAt: new Date(clock.now() + kind.backoffMs(failures)),
    } as const;
    return {
      ...(gaveUp ? ended('FAILED', clock.date()) : next),
      failures,
      error: storableText(message, 2000),
    };
  }

  private track(work: Promise<unknown>): Promise<void> {
    const tracked: Promise<void> = work
      .catch((error: unknown) => this.logger.error("A job's state could not be stored", { error }))
      .then(() => void this.#unsettled.delete(tracked));
    this.#unsettled.add(tracked);
    return tracked;
  }

  private leaseEnd(): Date {
    return new Date(this.store.clock.now() + this.config.options.jobs.leaseSeconds * 1000);
  }
}
