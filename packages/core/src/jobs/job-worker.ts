import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy, Optional } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { WorkerRun } from '../app/entry-points.js';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { Repeater } from '../runtime/repeater.js';
import { JobRelay } from './job-relay.js';
import { JobRunner } from './job-runner.js';
import { Scheduler } from './scheduler.js';

const SWEEP_MS = 1000;
// A sweep reads every due job, so with a huge backlog it takes no more than this share of the time.
const SWEEP_SHARE = 0.05;
const MAX_SWEEP_MS = 5000;

/** Starts and stops the running of jobs in this process: a worker's, or an API's unless `jobs.inApi` is off. */
@Injectable()
export class JobWorker implements OnApplicationBootstrap, OnModuleDestroy {
  #feeding: Repeater[] = [];
  #tending: Repeater[] = [];
  #stopped: Promise<void> | undefined;

  constructor(
    private readonly relay: JobRelay,
    private readonly runner: JobRunner,
    private readonly scheduler: Scheduler,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
    private readonly adapterHost: HttpAdapterHost,
    @Optional() private readonly workerRun?: WorkerRun,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { inApi, leaseSeconds } = this.config.options.jobs;
    // A script or a migration queues jobs, and runs none.
    if (!this.workerRun && !(inApi && this.adapterHost.httpAdapter)) return;
    if (this.workerRun) this.workerRun.drain = () => this.stop();
    await this.scheduler.register();
    this.runner.start();
    this.relay.wakeups?.listen((lane) => this.runner.wake(lane));
    const every = (ms: number, work: () => Promise<number | void>): Repeater =>
      new Repeater(
        ms,
        work,
        (error) => this.logger.failure('Jobs cannot be looked after just now', error),
        !!this.workerRun,
      );
    this.#feeding = [
      every(SWEEP_MS, () => this.sweep()).start(0),
      every(SWEEP_MS / 4, () => this.scheduler.fireDue()).start(),
    ];
    this.#tending = [
      every(SWEEP_MS / 2, () => this.runner.storeProgress()).start(),
      every((leaseSeconds * 1000) / 3, () => this.runner.renewLeases()).start(),
    ];
  }

  onModuleDestroy(): Promise<void> {
    return this.stop();
  }

  /** Lets running jobs finish, for a time. Those that do not are rolled back, and due at once elsewhere. */
  stop(): Promise<void> {
    return (this.#stopped ??= this.drain());
  }

  /** For tests: fires what is due, and waits for the jobs that this process takes. */
  async runDue(): Promise<void> {
    await this.scheduler.fireDue();
    await this.runner.idle();
    await this.relay.sweep();
    await this.runner.idle();
  }

  private async sweep(): Promise<number> {
    const started = performance.now();
    await this.relay.sweep();
    return Math.min(MAX_SWEEP_MS, Math.max(SWEEP_MS, (performance.now() - started) / SWEEP_SHARE));
  }

  private async drain(): Promise<void> {
    for (const repeater of this.#feeding) void repeater.stop();
    this.runner.stop();
    const deadline = setTimeout(
      () => this.runner.interruptAll(),
      this.config.options.shutdownTimeoutSeconds * 1000,
    );
    await this.runner.idle();
    clearTimeout(deadline);
    await Promise.all(this.#tending.map((repeater) => repeater.stop()));
    await this.relay.wakeups?.close();
  }
}
