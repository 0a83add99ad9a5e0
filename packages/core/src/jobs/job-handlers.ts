import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cron } from 'croner';
import type { Context } from '../access/context.js';
import { Discovery } from '../runtime/discovery.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { type DecoratorOf, type MarkedMethod, MethodMarks } from '../runtime/marked-methods.js';
import { namesakes } from '../runtime/names.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { Job, type JobOptions, type JobRun } from './job.js';

/** When a job runs by itself. */
export interface Schedule {
  /** Five fields from the minute on, or six from the second. */
  readonly cron: string;
  /** Such as `Europe/Paris`. Default `UTC`. */
  readonly timeZone?: string;
}

export type JobHandler = MarkedMethod<{ readonly job: Job<object>; readonly schedule?: Schedule }>;

const HANDLERS = new MethodMarks<JobHandler['mark']>((a, b) => a.job.name === b.job.name);

/** Runs a provider's method for each job of a kind, with the context of whoever queued it. */
export function OnJob<Payload extends object>(
  job: Job<Payload>,
): DecoratorOf<(ctx: Context, payload: Payload, run: JobRun) => unknown> {
  return (prototype, method) => HANDLERS.add(prototype, method, { job });
}

class NoPayload {}

/** Runs a provider's method as a job on a schedule, once across all instances. Its context has no caller. */
export function Periodic(
  name: string,
  { cron, timeZone, ...options }: Schedule & JobOptions,
): DecoratorOf<(ctx: Context, run: JobRun) => unknown> {
  return (prototype, method) =>
    HANDLERS.add(prototype, method, { job: new Job(name, NoPayload, options), schedule: { cron, timeZone } });
}

/** An hour that the clocks skip is made up for when they do, and one that they repeat counts once. */
export function nextFiring({ cron, timeZone = 'UTC' }: Schedule, after: Date): Date | undefined {
  return new Cron(cron, { timezone: timeZone }).nextRun(after) ?? undefined;
}

@Injectable()
export class JobHandlers implements OnModuleInit {
  #all: readonly JobHandler[] | undefined;
  #byName: ReadonlyMap<string, JobHandler> | undefined;

  constructor(
    private readonly discovery: Discovery,
    private readonly logger: LysLogger,
  ) {}

  get byName(): ReadonlyMap<string, JobHandler> {
    return (this.#byName ??= new Map(this.all.map((handler) => [handler.mark.job.name, handler])));
  }

  private get all(): readonly JobHandler[] {
    return (this.#all ??= HANDLERS.find(this.discovery));
  }

  onModuleInit(): void {
    for (const { mark } of this.all)
      for (const option of mark.job.unknownOptions)
        this.logger.warnAtAnyLevel(
          `Job ${mark.job.name} has the unknown option ${option}, which does nothing.`,
        );
    refuseBootOn([
      ...namesakes(this.all, ({ mark }) => mark.job.name).map(
        ([name, group]) =>
          `Job ${name} is handled by ${group.map(({ label }) => label).join(' and by ')}. Keep one.`,
      ),
      ...this.all.flatMap(({ mark: { job, schedule } }) => {
        try {
          return !schedule || nextFiring(schedule, new Date())
            ? []
            : `The schedule of job ${job.name} never fires.`;
        } catch (error) {
          return `The schedule of job ${job.name} is not valid: ${(error as Error).message}`;
        }
      }),
    ]);
  }
}
