import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, Dialect, Execute } from '../sql/dialects/dialect.js';
import { quoteWith } from '../sql/tokens.js';
import type { Store } from '../store.js';
import type { SchemaChange, UnbuiltIndex } from './recorded-schema.js';

// An index of fewer rows is built in milliseconds, so it stays in its migration's transaction.
const LARGE = 10_000;
const LOCK = "SELECT pg_try_advisory_xact_lock(hashtext('lys:indexes'))";
const RETRY_MS = 500;

export const unbuiltIn = (changes: string): UnbuiltIndex[] =>
  (JSON.parse(changes) as SchemaChange[]).filter((change) => change.kind === 'unbuilt');

/** The indexes that one migration leaves until it has committed, since only then can they be built while others write. */
export class PostponedIndexes {
  #indexes: UnbuiltIndex[] = [];
  /** Tables that the migration has made, or whose rows it has left without a unique index. */
  readonly #new = new Set<string>();
  readonly #unguarded = new Set<string>();

  constructor(
    private readonly dialect: Dialect,
    private readonly execute: Execute,
  ) {}

  get all(): readonly UnbuiltIndex[] {
    return this.#indexes;
  }

  noteNewTable(table: string): void {
    this.#new.add(table);
  }

  /** False if the index is to be built now. */
  async postpone(index: UnbuiltIndex): Promise<boolean> {
    const { table, unique } = index;
    if (this.#new.has(table) || (unique && this.#unguarded.has(table))) return false;
    const { rows } = await this.execute({
      text: `SELECT 1 FROM ${this.dialect.quote(table)} LIMIT 1 OFFSET ${LARGE}`,
    });
    if (rows.length > 0) this.#indexes.push(index);
    return rows.length > 0;
  }

  beforeDropping(table: string, name: string, unique: boolean): Promise<void> {
    if (unique) this.#unguarded.add(table);
    return this.buildNow((index) => index.name === name || (unique && index.unique && index.table === table));
  }

  /** Before a step that may rely on an index, or change what it is on. */
  async buildNow(matches: (index: UnbuiltIndex) => boolean): Promise<void> {
    const due = this.#indexes.filter(matches);
    this.#indexes = this.#indexes.filter((index) => !due.includes(index));
    for (const { create } of due) await this.execute({ text: create });
  }
}

/** Before an unfinished migration is undone: drops whichever of its postponed indexes have been built. */
export async function dropPostponed(execute: Execute, unbuilt: readonly UnbuiltIndex[]): Promise<void> {
  if (!(await execute({ text: LOCK })).rows[0]?.[0]) throw new Error('its indexes are being built just now.');
  for (const { name } of unbuilt) await execute({ text: `DROP INDEX IF EXISTS ${name}` });
}

/** Builds what a committed migration has postponed, and takes it off its record. After a crash, it starts again. */
export async function buildPostponed({ connections, dialect }: Store, migration: string): Promise<void> {
  const opened: Connection[] = [];
  const open = async (): Promise<Connection> => {
    const connection = await dialect.connect(
      { ...connections.settings, statementTimeoutSeconds: 0 },
      'writer',
    );
    opened.push(connection);
    return connection;
  };
  try {
    const [guard, builder] = [await open(), await open()];
    const alone = (text: string): Promise<unknown> => builder.run({ text, standsAlone: true });
    // The build waits for every running statement, so one that waited for this lock would deadlock with it.
    guard.sendWithNext?.(dialect.begin);
    await guard.run({ text: 'SET LOCAL idle_in_transaction_session_timeout = 0' });
    while (!(await guard.run({ text: LOCK })).rows[0]?.[0]) await sleep(RETRY_MS);
    if (!builder.isPooled) await alone('SET statement_timeout = 0; SET lock_timeout = 0');

    const ofMigration = `WHERE name = ${quoteWith("'", migration)}`;
    const { rows } = await builder.run({ text: `SELECT changes FROM lys_migration ${ofMigration}` });
    const changes = (rows[0]?.[0] ?? '[]') as string;
    // Behind a pooler, a statement that stands alone has no search path.
    const prefix = connections.settings.schema ? `${quoteWith('"', connections.settings.schema)}.` : '';
    for (const { name, create } of unbuiltIn(changes)) {
      const isValid = 'SELECT 1 FROM pg_index WHERE indexrelid = to_regclass($1) AND indisvalid';
      if ((await builder.run({ text: isValid, values: [name] })).rows.length > 0) continue;
      // A build that fails leaves an index that serves no read, and still slows or refuses writes.
      const drop = (): Promise<unknown> => alone(`DROP INDEX CONCURRENTLY IF EXISTS ${prefix}${name}`);
      await drop();
      const build = create
        .replace(` ${name} ON `, () => ` CONCURRENTLY ${name} ON ${prefix}`)
        .replace('lys_words(', (call) => prefix + call);
      await alone(build).catch(async (error: unknown) => {
        await drop().catch(() => undefined);
        throw error;
      });
    }
    const built = (JSON.parse(changes) as SchemaChange[]).filter(({ kind }) => kind !== 'unbuilt');
    await builder.run({
      text: `UPDATE lys_migration SET changes = $1 ${ofMigration}`,
      values: [JSON.stringify(built)],
    });
  } finally {
    await Promise.all(opened.map((connection) => connection.close()));
  }
}
