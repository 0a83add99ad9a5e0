import { Injectable } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { FairShares } from '../runtime/fair-shares.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { Store } from '../data/store.js';
import { storableText } from '../data/model/column-values.js';
import { Batcher } from './batcher.js';
import { ended, Interruption, JobAttempt } from './job-attempt.js';
import { type JobHandler, JobHandlers } from './job-handlers.js';
import { JobReruns } from './job-reruns.js';
import { JobSlots, type Take } from './job-slots.js';
import { type ClaimedJob, type JobChanges, JobTable } from './job-table.js';
import { PermanentJobError } from './job.js';
import type { Lane } from './lane.js';

/** Claims due jobs, runs them under a lease, and stores how each attempt ended. */
@Injectable()
export class JobRunner {
  readonly #running = new Map<string, JobAttempt>();
  readonly #unsettled = new Set<Promise<unknown>>();
  readonly #slots = new Map<string, JobSlots>();
  readonly #completions = new Batcher((jobs: ClaimedJob[]) =>
    this.table.update(jobs, ended('COMPLETED', this.store.clock.date())),
  );
  readonly #writers: FairShares;
  #interrupted = false;
  #renewedAt = performance.now();

  constructor(
    private readonly handlers: JobHandlers,
    private readonly table: JobTable,
    private readonly reruns: JobReruns,
    private readonly store: Store,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {
    // The other half of the pool is for requests, and for renewing leases.
    this.#writers = new FairShares({ capacity: Math.max(1, Math.floor(store.connections.maxWriters / 2)) });
  }

  start(): void {
    for (const [name, handler] of this.handlers.byName) {
      const take: Take = (lane, count) => this.take(handler, lane, count);
      this.#slots.set(name, new JobSlots(handler.mark.job.options, take, (work) => void this.track(work)));
    }
  }

  /** Says whether this process has room for a job of the lane. */
  wake(lane: Lane): boolean {
    return this.#slots.get(lane.name)?.wake(lane) ?? false;
  }

  /** Claims no more. */
  stop(): void {
    for (const slots of this.#slots.values()) slots.stop();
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
        { leaseSeconds: this.leaseSeconds },
      );
    const now = performance.now();
    const renewed = attempts.length > 0 ? await renew(attempts) : 0;
    this.#renewedAt = now;
    if (renewed === attempts.length) return;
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

  /** If the database fails, the jobs are due again later. */
  private async take(handler: JobHandler, lane: Lane, count: number): Promise<Promise<void>[]> {
    try {
      // After an outage, it would take its own running jobs for a dead worker's.
      if (performance.now() - this.#renewedAt > this.leaseSeconds * 700) await this.renewLeases();
      const jobs = await this.table.claim(lane, count, this.leaseSeconds);
      // A rerun that was asked for during an earlier attempt still follows, with its own payload.
      const fresh = handler.mark.job.options.rerun ? jobs.filter(({ attempts }) => attempts === 1) : [];
      const keys = fresh.flatMap(({ dedupKey }) => dedupKey ?? []);
      // If that fails, the job only runs once more.
      if (keys.length > 0) await this.track(this.reruns.absorb(lane.name, keys));
      return jobs.map((job) => this.track(this.run(handler, job)));
    } catch (error) {
      this.logger.failure('Jobs cannot be claimed just now', error);
      return [];
    }
  }

  private async run(handler: JobHandler, job: ClaimedJob): Promise<void> {
    const { id } = job;
    this.#running.get(id)?.stop(new Interruption('Its lease has run out.'));
    const attempt = new JobAttempt(job, handler, this.store, this.table, this.#writers);
    this.#running.set(id, attempt);
    try {
      if (this.#interrupted) throw new Interruption('The worker is shutting down.');
      if (!(await attempt.run())) void this.track(this.#completions.add(job));
    } catch (error) {
      await this.table.update([job], this.afterFailure(attempt, error));
    } finally {
      if (this.#running.get(id) === attempt) this.#running.delete(id);
    }
  }

  private afterFailure({ job, handler }: JobAttempt, error: unknown): JobChanges {
    const { clock } = this.store;
    if (error instanceof Interruption) return { statusId: 'PENDING', claim: null, waitSeconds: 0 };
    const kind = handler.mark.job;
    const failures = job.failures + 1;
    const gaveUp = error instanceof PermanentJobError || failures >= kind.options.attempts;
    const fields = {
      job: kind.name,
      jobId: job.id,
      requestId: job.requestId,
      attempt: job.attempts,
      gaveUp,
    };
    if (gaveUp) this.logger.error('A job failed', { ...fields, error });
    else this.logger.failure('A job failed', error, fields);
    const message = String(
      this.logger.redact((error as Partial<Error> | undefined)?.message ?? String(error)),
    );
    const next = {
      statusId: 'PENDING',
      claim: null,
      waitSeconds: kind.backoffMs(failures) / 1000,
    } as const;
    return {
      ...(gaveUp ? ended('FAILED', clock.date()) : next),
      failures,
      error: storableText(message, 2000),
    };
  }

  private track(work: Promise<unknown>): Promise<void> {
    const tracked: Promise<void> = work
      .catch((error: unknown) => this.logger.failure("A job's state could not be stored", error))
      .then(() => void this.#unsettled.delete(tracked));
    this.#unsettled.add(tracked);
    return tracked;
  }

  private get leaseSeconds(): number {
    return this.config.options.jobs.leaseSeconds;
  }
}
