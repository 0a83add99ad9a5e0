import { Injectable } from '@nestjs/common';
import { Context } from '../access/context.js';
import { Clock } from '../runtime/clock.js';
import { Store } from '../data/store.js';
import { Database } from '../data/database.js';
import { ScheduleRecord } from './job.entity.js';
import { JobHandlers, nextFiring, type Schedule } from './job-handlers.js';
import type { Job } from './job.js';
import { Jobs } from './jobs.js';

const expressionOf = ({ cron, timeZone = 'UTC' }: Schedule): string => `${cron} ${timeZone}`;

/** Queues periodic jobs. Moving a schedule on and queueing its job are one transaction, so it fires once. */
@Injectable()
export class Scheduler {
  /** Saves asking the database until a schedule may be due. */
  readonly #nextAt = new Map<string, number>();

  constructor(
    private readonly handlers: JobHandlers,
    private readonly jobs: Jobs,
    private readonly database: Database,
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  /** A new or changed schedule starts from now. */
  register(): Promise<void> {
    return this.store.writing(system(), async (ctx, transaction) => {
      await transaction.takeBootLock();
      const records = await this.database.query(ctx, ScheduleRecord).many();
      for (const { job, schedule } of this.periodic()) {
        const known = records.find(({ name }) => name === job.name);
        const fresh = {
          name: job.name,
          expression: expressionOf(schedule),
          nextAt: nextFiring(schedule, this.clock.date()) ?? null,
        };
        if (!known) await this.database.create(ctx, ScheduleRecord, fresh);
        else if (known.expression !== fresh.expression)
          await this.database.update(ctx, ScheduleRecord, known.id, fresh);
        this.#nextAt.set(
          job.name,
          (known?.expression === fresh.expression ? known : fresh).nextAt?.getTime() ?? Infinity,
        );
      }
    });
  }

  async fireDue(): Promise<void> {
    for (const { job, schedule } of this.periodic()) {
      if ((this.#nextAt.get(job.name) ?? Infinity) > this.clock.now()) continue;
      this.#nextAt.set(job.name, (await this.fire(job, schedule))?.getTime() ?? Infinity);
    }
  }

  /** Times that were missed while nothing ran make one job, and one that is still running makes none. */
  private fire(job: Job<object>, schedule: Schedule): Promise<Date | null> {
    return this.database.transaction(Context.anonymous(), async (ctx) => {
      const record = this.database
        .query(ctx.asSystem('schedules are restricted'), ScheduleRecord)
        .where({ name: job.name });
      const { nextAt } = await record.forUpdate().one();
      if (!nextAt || nextAt > this.clock.date()) return nextAt;
      const following = nextFiring(schedule, this.clock.date()) ?? null;
      await record.updateAll({ nextAt: following });
      await this.jobs.queue(ctx, job, {}, { key: 'periodic' });
      return following;
    });
  }

  private periodic(): { job: Job<object>; schedule: Schedule }[] {
    return [...this.handlers.byName.values()].flatMap(({ mark: { job, schedule } }) =>
      schedule ? { job, schedule } : [],
    );
  }
}

const system = (): Context => Context.anonymous().asSystem('schedules are restricted');
