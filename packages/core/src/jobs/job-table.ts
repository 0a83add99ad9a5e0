import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Claimant } from '../access/claimant.js';
import type { Context } from '../access/context.js';
import type { Values } from '../data/model/base-entities.js';
import type { EntityModel, Fields } from '../data/model/entity-model.js';
import type { Result, Statement } from '../data/sql/dialects/dialect.js';
import { Sql } from '../data/sql/sql.js';
import type { Transaction } from '../data/sql/transaction.js';
import { Store, transactionOf } from '../data/store.js';
import { Clock } from '../runtime/clock.js';
import { JobRecord } from './job.entity.js';
import type { Lane } from './lane.js';

export interface ClaimedJob extends Pick<
  JobRecord,
  'id' | 'attempts' | 'failures' | 'requestId' | 'dedupKey'
> {
  readonly tenant: string;
  readonly claim: string;
  readonly payload: string;
  readonly context: string;
}

/** `leaseSeconds` or `waitSeconds` sets `runAt` to that long from now. */
export type JobChanges = Values<JobRecord> & {
  readonly leaseSeconds?: number;
  readonly waitSeconds?: number;
};

/** Leases are renewed in a turn of their own, however busy the pool is. */
export const JOBS: Claimant = { tenant: '#jobs' };

const CLAIMED = 'id, attempts, failures, request_id, dedup_key, payload, context';

/**
 * The statements of the job machinery. They take many jobs at once, which is what makes it fast. Times are the
 * database's, since instances' clocks may differ.
 */
@Injectable()
export class JobTable {
  readonly #model: EntityModel;
  /** A `Clock` that a test has replaced moves delays and backoffs, but never a lease. */
  readonly #ownClock: Clock | undefined;

  constructor(private readonly store: Store) {
    this.#model = store.models.of(JobRecord);
    this.#ownClock = store.clock.constructor === Clock ? undefined : store.clock;
  }

  /** False if a job with that key is pending or running. That does not fail the transaction. */
  async insert(ctx: Context, values: JobChanges): Promise<boolean> {
    const sql = new Sql(this.store.dialect);
    const now = this.store.clock.date();
    const entries = this.entries(sql, { ...values, statusId: 'PENDING', createdAt: now, updatedAt: now });
    const into = `lys_job (${entries.map(([name]) => name).join(', ')}) VALUES (${entries.map(([, bound]) => bound).join(', ')})`;
    const statement = sql.statement(sql.dialect.insertUnlessDuplicate(into));
    const result =
      transactionOf(ctx)?.write(statement) ?? this.store.connections.write(statement, ctx.claimant);
    return (await result).matched > 0;
  }

  /** The lanes that have a due job, the longest waiting first. The jobs of a worker that died are due again. */
  async dueLanes(names: readonly string[]): Promise<Lane[]> {
    const sql = new Sql(this.store.dialect);
    const { rows } = await this.read(
      sql.statement(
        `SELECT name, tenant, priority FROM lys_job WHERE ${this.among(sql, 'name', names)} AND ${this.isDue(sql)} ` +
          'GROUP BY name, tenant, priority ORDER BY MIN(run_at)',
      ),
    );
    return rows.map(([name, tenant, priority]) => ({ name, tenant, priority }) as Lane);
  }

  /** Takes the jobs of a lane that have been due longest. Each goes to one worker, however many ask. */
  async claim(lane: Lane, count: number, leaseSeconds: number): Promise<ClaimedJob[]> {
    const claim = randomUUID();
    const changes = { statusId: 'RUNNING', claim, leaseSeconds, startedAt: this.store.clock.date() } as const;
    const rows = this.store.dialect.returnsUpdatedRows
      ? await this.claimAtOnce(lane, count, changes)
      : await this.claimInSteps(lane, count, changes);
    const { tenant } = lane;
    return rows.map(
      ([id, attempts, failures, requestId, dedupKey, payload, context]) =>
        ({ id, attempts, failures, requestId, dedupKey, payload, context, tenant, claim }) as ClaimedJob,
    );
  }

  /** Changes those of the jobs that are still under these claims, and says how many they were. */
  async update(jobs: readonly ClaimedJob[], values: JobChanges, transaction?: Transaction): Promise<number> {
    const sql = new Sql(this.store.dialect);
    const set = this.assignments(sql, values);
    const ids = this.among(
      sql,
      'id',
      jobs.map(({ id }) => id),
    );
    const claims = this.among(sql, 'claim', [...new Set(jobs.map(({ claim }) => claim))]);
    const statement = sql.statement(`UPDATE lys_job SET ${set} WHERE ${ids} AND ${claims}`);
    return (await (transaction?.write(statement) ?? this.write(statement))).matched;
  }

  private async claimAtOnce(lane: Lane, count: number, changes: JobChanges): Promise<unknown[][]> {
    const { dialect } = this.store;
    const sql = new Sql(dialect);
    const oldest = `WITH _oldest AS MATERIALIZED (${this.oldest(sql, lane, count)}${dialect.skipLocked})`;
    // If a crash of the database loses a claim, its job cannot complete, and is taken again.
    const unflushed = dialect.withoutFlush ? ` AND ${dialect.withoutFlush}` : '';
    const update = `${this.claiming(sql, changes)} WHERE id IN (SELECT id FROM _oldest)${unflushed}`;
    return (await this.write(sql.statement(`${oldest} ${update} RETURNING ${CLAIMED}`))).rows;
  }

  /** It locks no range of the index. What another worker takes meanwhile is made up for. */
  private async claimInSteps(lane: Lane, count: number, changes: JobChanges): Promise<unknown[][]> {
    const [select, update, mine] = [0, 1, 2].map(() => new Sql(this.store.dialect)) as [Sql, Sql, Sql];
    const ids = (await this.read(select.statement(this.oldest(select, lane, count)))).rows.flat() as string[];
    if (ids.length === 0) return [];
    const claiming = `${this.claiming(update, changes)} WHERE ${this.among(update, 'id', ids)}`;
    await this.write(update.statement(`${claiming} AND ${this.isDue(update)}`));
    const taken = `${this.among(mine, 'id', ids)} AND ${this.among(mine, 'claim', [changes.claim as string])}`;
    const { rows } = await this.read(mine.statement(`SELECT ${CLAIMED} FROM lys_job WHERE ${taken}`));
    if (rows.length === ids.length) return rows;
    return [...rows, ...(await this.claimInSteps(lane, count - rows.length, changes))];
  }

  private oldest(sql: Sql, { name, tenant, priority }: Lane, count: number): string {
    const inLane = `name = ${sql.bind(name)} AND tenant = ${sql.bind(tenant)} AND priority = ${sql.bind(priority)}`;
    return `SELECT id FROM lys_job WHERE ${inLane} AND ${this.isDue(sql)} ORDER BY run_at LIMIT ${count}`;
  }

  private claiming(sql: Sql, changes: JobChanges): string {
    return `UPDATE lys_job SET ${this.assignments(sql, changes)}, attempts = attempts + 1`;
  }

  private isDue(sql: Sql): string {
    const now = (): string => sql.dialect.timeIn(0, sql.bind);
    const limit = this.#ownClock
      ? `CASE WHEN status_id = 'RUNNING' THEN ${now()} ELSE ${this.waitEnd(sql, 0)} END AND run_at IS NOT NULL`
      : now();
    return `run_at <= ${limit} AND follows_key IS NULL`;
  }

  private waitEnd(sql: Sql, seconds: number): string {
    return this.#ownClock
      ? sql.value(this.#model.column('runAt'), new Date(this.#ownClock.now() + seconds * 1000))
      : sql.dialect.timeIn(seconds, sql.bind);
  }

  private assignments(sql: Sql, values: JobChanges): string {
    return this.entries(sql, { ...values, updatedAt: this.store.clock.date() })
      .map((entry) => entry.join(' = '))
      .join(', ');
  }

  private entries(sql: Sql, values: Fields): [name: string, bound: string][] {
    return Object.entries(values).map(([property, value]) => {
      if (property === 'leaseSeconds') return ['run_at', sql.dialect.timeIn(value as number, sql.bind)];
      if (property === 'waitSeconds') return ['run_at', this.waitEnd(sql, value as number)];
      const column = this.#model.column(property);
      return [sql.dialect.quote(column.name), sql.value(column, value ?? null)];
    });
  }

  private among(sql: Sql, property: string, values: readonly string[]): string {
    return sql.isAmong(sql.root(this.#model), this.#model.column(property), values);
  }

  private read(statement: Statement): Promise<Result> {
    return this.store.connections.read(statement, JOBS);
  }

  private write(statement: Statement): Promise<Result> {
    return this.store.connections.write(statement, JOBS);
  }
}
