import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Context } from '../access/context.js';
import { Store } from '../data/store.js';
import { Database } from '../data/database.js';
import { JobRecord } from './job.entity.js';
import { newId } from '../data/model/new-id.js';
import { LysError } from '../errors/lys-error.js';
import { isUuid } from '../runtime/uuid.js';
import { JobHandlers } from './job-handlers.js';
import { JobRelay } from './job-relay.js';
import { JobTable } from './job-table.js';
import type { Job } from './job.js';
import { storeContext } from './stored-context.js';

/** What applies to one queued run. */
export interface QueueOptions {
  /** The job starts within about a second of its time. */
  readonly delaySeconds?: number;
  /** While a job of this kind, scope and key is pending or running, another is not queued. */
  readonly key?: string;
  /** From -100 to 100. Among the due jobs of its kind, a higher one starts first. Default 0. */
  readonly priority?: number;
  /** The client whose share of the workers it takes. Default: the caller's. */
  readonly countsFor?: string;
}

const MAX_DELAY_SECONDS = 10 * 366 * 86_400;

/** Queues background work. */
@Injectable()
export class Jobs {
  constructor(
    private readonly handlers: JobHandlers,
    private readonly table: JobTable,
    private readonly relay: JobRelay,
    private readonly store: Store,
    private readonly database: Database,
  ) {}

  /**
   * Queues a job in the caller's transaction, to run with the caller's scope once that has committed.
   * Gives its id, or undefined if its key is taken.
   */
  async queue<Payload extends object>(
    ctx: Context,
    job: Job<Payload>,
    payload: NoInfer<Payload>,
    { delaySeconds = 0, key, priority = 0, countsFor }: QueueOptions = {},
  ): Promise<string | undefined> {
    const { name } = job;
    if (!this.handlers.byName.has(name))
      throw new Error(`Job ${name} has no handler. Provide a class with an @OnJob method for it.`);
    if (!(delaySeconds >= 0 && delaySeconds <= MAX_DELAY_SECONDS))
      throw LysError.at('delaySeconds', 'must be from 0 seconds to ten years');
    if (!(Number.isInteger(priority) && Math.abs(priority) <= 100))
      throw LysError.at('priority', 'must be a whole number from -100 to 100');
    if (countsFor !== undefined && !isUuid(countsFor))
      throw LysError.at('countsFor', "must be a client's id");
    // What is checked is what the handler will get, after its trip through JSON.
    const json = JSON.stringify(payload);
    job.read(json);

    const id = newId();
    const lane = { name, tenant: countsFor?.toLowerCase() ?? ctx.claimant.tenant, priority };
    const values = {
      id,
      ...lane,
      payload: json,
      context: storeContext(ctx, this.store.telemetry?.carrier()),
      userId: ctx.caller.kind === 'user' ? ctx.caller.userId : null,
      requestId: ctx.requestId,
      waitSeconds: delaySeconds,
    };
    const ownKey = key === undefined ? null : dedupKey(ctx, name, key);
    const inserted = await this.table.insert(ctx, { ...values, dedupKey: ownKey });
    if (inserted && delaySeconds === 0) ctx.afterCommit(() => this.relay.offer(lane));
    if (!inserted && job.options.rerun) await this.table.insert(ctx, { ...values, followsKey: ownKey });
    return inserted ? id : undefined;
  }

  /** Gives a failed job all its attempts again, with the scope that it had. The caller must reach every row. */
  retry(ctx: Context, id: string): Promise<JobRecord> {
    return this.database.transaction(ctx, async (ctx) => {
      const { statusId, name, tenant, priority, createdAt } = await this.database
        .query(ctx, JobRecord)
        .withId(id)
        .forUpdate()
        .one();
      if (statusId !== 'FAILED') throw LysError.at('id', 'names a job that has not failed');
      const again = {
        statusId: 'PENDING',
        attempts: 0,
        failures: 0,
        progress: 0,
        finishedAt: null,
        // This instance's own time may be the database's future.
        runAt: createdAt,
      } as const;
      const record = await this.database.update(ctx, JobRecord, id, again);
      ctx.afterCommit(() => this.relay.offer({ name, tenant, priority }));
      return record;
    });
  }
}

// The scope is part of the key, or one caller's job could keep another's from being queued.
function dedupKey({ scope }: Context, name: string, key: string): string {
  const whose = scope.all || [scope.ownerId, scope.clientIds.toSorted()];
  return createHash('sha256')
    .update(JSON.stringify([name, whose, key]))
    .digest('hex');
}
