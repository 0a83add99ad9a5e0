import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Store } from '../data/store.js';
import type { Transaction } from '../data/sql/transaction.js';
import type { Statement } from '../data/sql/dialects/dialect.js';
import type { Values } from '../data/model/base-entities.js';
import { JobRecord } from './job.entity.js';
import type { EntityModel, Fields } from '../data/model/entity-model.js';
import { Sql } from '../data/sql/sql.js';

/** One attempt to come at a job. */
export interface Ticket {
  readonly id: string;
  readonly attempts: number;
}

export interface ClaimedJob extends Pick<JobRecord, 'id' | 'attempts' | 'failures' | 'requestId'> {
  readonly claim: string;
  readonly payload: string;
  readonly context: string;
}

const CLAIMED = 'id, attempts, failures, request_id, payload, context';

/** The statements of the job machinery. They take many jobs at once, which is what makes it fast. */
@Injectable()
export class JobTable {
  readonly #model: EntityModel;

  constructor(private readonly store: Store) {
    this.#model = store.models.of(JobRecord);
  }

  /** False if a job with that key is pending or running. That does not fail the transaction. */
  async insert(transaction: Transaction | undefined, values: Values<JobRecord>): Promise<boolean> {
    const sql = new Sql(this.store.dialect);
    const now = this.store.clock.date();
    const entries = this.entries(sql, { ...values, statusId: 'PENDING', createdAt: now, updatedAt: now });
    const into = `lys_job (${entries.map(([name]) => name).join(', ')}) VALUES (${entries.map(([, bound]) => bound).join(', ')})`;
    return (
      (
        await (transaction ?? this.store.connections).write(
          sql.statement(sql.dialect.insertUnlessDuplicate(into)),
        )
      ).matched > 0
    );
  }

  /** For each name, the jobs that have been due longest. Those of a worker that died are due again. */
  async due(names: readonly string[], limit: number): Promise<Map<string, Ticket[]>> {
    const sql = new Sql(this.store.dialect);
    const parts = names.map(
      (name, index) =>
        `SELECT * FROM (SELECT name, id, attempts FROM lys_job WHERE name = ${sql.bind(name)} ` +
        `AND run_at <= ${this.now(sql)} ORDER BY run_at LIMIT ${limit}) _due${index}`,
    );
    const { rows } = await this.store.connections.read(sql.statement(parts.join(' UNION ALL ')));
    const tickets = new Map(names.map((name): [string, Ticket[]] => [name, []]));
    for (const [name, id, attempts] of rows as [string, string, number][])
      tickets.get(name)?.push({ id, attempts });
    return tickets;
  }

  /** Takes those of the jobs that are due. Each goes to one worker, however many ask. */
  async claim(ids: readonly string[], leaseEnd: Date): Promise<ClaimedJob[]> {
    const { connections, dialect, clock } = this.store;
    const claim = randomUUID();
    const sql = new Sql(dialect);
    const set = this.assignments(sql, {
      statusId: 'RUNNING',
      claim,
      runAt: leaseEnd,
      startedAt: clock.date(),
    });
    // If a crash of the database loses a claim, its job cannot complete, and is taken again.
    const unflushed = dialect.withoutFlush ? ` AND ${dialect.withoutFlush}` : '';
    const update = `UPDATE lys_job SET ${set}, attempts = attempts + 1 WHERE ${this.among(sql, 'id', ids)} AND run_at <= ${this.now(sql)}${unflushed}`;
    let { rows } = await connections.write(
      sql.statement(dialect.returnsUpdatedRows ? `${update} RETURNING ${CLAIMED}` : update),
    );
    if (!dialect.returnsUpdatedRows) {
      const select = new Sql(dialect);
      const mine = `${this.among(select, 'id', ids)} AND ${this.among(select, 'claim', [claim])}`;
      ({ rows } = await connections.read(select.statement(`SELECT ${CLAIMED} FROM lys_job WHERE ${mine}`)));
    }
    return rows.map(
      ([id, attempts, failures, requestId, payload, context]) =>
        ({ id, attempts, failures, requestId, payload, context, claim }) as ClaimedJob,
    );
  }

  /** Changes those of the jobs that are still under these claims, and says how many they were. */
  async update(
    jobs: readonly ClaimedJob[],
    values: Values<JobRecord>,
    transaction?: Transaction,
  ): Promise<number> {
    const sql = new Sql(this.store.dialect);
    const set = this.assignments(sql, values);
    const ids = this.among(
      sql,
      'id',
      jobs.map(({ id }) => id),
    );
    const claims = this.among(sql, 'claim', [...new Set(jobs.map(({ claim }) => claim))]);
    const statement: Statement = sql.statement(`UPDATE lys_job SET ${set} WHERE ${ids} AND ${claims}`);
    return (await (transaction ?? this.store.connections).write(statement)).matched;
  }

  private assignments(sql: Sql, values: Values<JobRecord>): string {
    return this.entries(sql, { ...values, updatedAt: this.store.clock.date() })
      .map((entry) => entry.join(' = '))
      .join(', ');
  }

  private entries(sql: Sql, values: Fields): [name: string, bound: string][] {
    return Object.entries(values).map(([property, value]) => {
      const column = this.#model.column(property);
      return [sql.dialect.quote(column.name), sql.value(column, value ?? null)];
    });
  }

  private among(sql: Sql, property: string, values: readonly string[]): string {
    return sql.isAmong(sql.root(this.#model), this.#model.column(property), values);
  }

  private now(sql: Sql): string {
    return sql.value(this.#model.column('runAt'), this.store.clock.date());
  }
}
