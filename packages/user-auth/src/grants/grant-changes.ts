import { Context, Database, Periodic } from '@lys/core';
import { Injectable } from '@nestjs/common';

const MAX_READ_AT_ONCE = 10_000;
const MAX_REMEMBERED = 50_000;
// A read that has had no answer by then may be on a lost connection, so the next one goes beside it.
const WAIT_FOR_EARLIER_MS = 20;

/** How far the changes have been read. */
interface Position {
  /** Changes with a failover or a restore, after which the data may be older, with no note of it. */
  readonly origin: string;
  readonly snapshot: string;
}

const nextTransactionIn = (snapshot: string): number => Number(snapshot.split(':')[1]);

/**
 * What PostgreSQL's triggers have noted about the tables that grants are read from. Changes are read by their
 * transactions, and not by a serial number or a time, so none is missed for having committed late.
 */
@Injectable()
export class GrantChanges {
  #version = 0;
  #position: Position | undefined;
  /** The version at which everyone's grants last changed. */
  #everyoneAt = 0;
  /** The same by id, in two generations, so that the older can be dropped whole. */
  #recent = new Map<string, number>();
  #older = new Map<string, number>();
  #recentSince = 0;
  #running: Promise<unknown> | undefined;
  #next: Promise<void> | undefined;

  constructor(private readonly database: Database) {}

  /** Note it before reading grants, for `haveChanged`. */
  get version(): number {
    return this.#version;
  }

  /** Learns of all that was committed before this call. Calls made together share one statement. */
  catchUp(): Promise<void> {
    return (this.#next ??= this.#turn().then(() => {
      const running = this.#read().finally(() => this.#running === running && (this.#running = undefined));
      [this.#next, this.#running] = [undefined, running];
      return running;
    }));
  }

  haveChanged(version: number, ids: readonly string[]): boolean {
    return (
      this.#everyoneAt > version ||
      ids.some((id) => (this.#recent.get(id) ?? this.#older.get(id) ?? 0) > version)
    );
  }

  /** The tables whose changes are noted. */
  async watchedTables(): Promise<string[]> {
    const rows = await this.#sql`
      SELECT relname FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
      WHERE tgname = 'lys_grant_row' AND tgenabled <> 'D' AND pg_table_is_visible(tgrelid)`;
    return rows.map(({ relname }) => relname as string);
  }

  /** No grants are kept for nearly as long as these have been. */
  @Periodic('user-auth.prune-grant-changes', { cron: '17 * * * *', transaction: false })
  async prune(): Promise<void> {
    if (this.database.type === 'postgres')
      await this.#sql`DELETE FROM lys_grant_change WHERE noted_at < now() - INTERVAL '1 hour'`;
  }

  get #sql(): ReturnType<Database['sql']> {
    return this.database.sql(Context.anonymous().asSystem('it reads no row of a client'));
  }

  #turn(): Promise<unknown> {
    return new Promise((resolve) => {
      const start = (): void => void setImmediate(resolve);
      if (!this.#running) return start();
      const timer = setTimeout(start, WAIT_FOR_EARLIER_MS);
      const end = (): void => (clearTimeout(timer), start());
      this.#running.then(end, end);
    });
  }

  async #read(): Promise<void> {
    const from = this.#position;
    const [found] = await this.#sql`
      SELECT CAST(txid_current_snapshot() AS text) AS snapshot,
        concat(pg_postmaster_start_time(), ' ', CAST(CAST('lys_grant_change' AS regclass) AS oid)) AS origin,
        to_json(lys_grant_changes_since(${from?.snapshot ?? null}, ${MAX_READ_AT_ONCE})) AS ids`;
    const { snapshot, origin, ids } = found as unknown as Position & { ids: (string | null)[] };
    // After a crash, the server gives out again the numbers that had not reached its disk.
    const follows =
      origin === from?.origin && nextTransactionIn(snapshot) >= nextTransactionIn(from.snapshot);
    this.#note(follows && ids.length < MAX_READ_AT_ONCE ? ids : [null]);
    this.#position = { origin, snapshot };
  }

  /** Null stands for everyone. */
  #note(ids: readonly (string | null)[]): void {
    if (ids.length === 0) return;
    const version = ++this.#version;
    for (const id of ids)
      if (id === null) this.#everyoneAt = version;
      else this.#recent.set(id, version);
    if (this.#recent.size < MAX_REMEMBERED) return;
    // Whatever was read before the changes that are now forgotten counts as changed.
    this.#everyoneAt = Math.max(this.#everyoneAt, this.#recentSince);
    [this.#older, this.#recent, this.#recentSince] = [this.#recent, new Map<string, number>(), version];
  }
}
