import { BootError, refuseBootOn } from '../../errors/boot-error.js';
import type { Store } from '../store.js';
import { Transaction } from '../sql/transaction.js';
import type { Result } from '../sql/dialects/dialect.js';
import { newId } from '../model/new-id.js';
import type { Migration } from './migration.js';
import { RecordedSchema, type SchemaChange } from './recorded-schema.js';
import { driftOf, shortfallsOf } from './schema-drift.js';
import { SchemaEditor } from './schema-editor.js';
import { reversalOf } from './reversal.js';

export interface MigrationOwner {
  readonly name: string;
  readonly migrations?: readonly Migration[];
}

interface Step {
  /** `app/migration`, as the table of applied migrations records it. */
  readonly name: string;
  readonly migration: Migration;
  readonly app: string;
}

/** By each applied migration's name, its changes as JSON. */
type Applied = ReadonlyMap<string, string>;
const APPLIED = 'SELECT name, changes FROM lys_migration ORDER BY created_at, id';

export class Migrator {
  readonly #steps: readonly Step[];

  /** `apps` are in dependency order. */
  constructor(
    private readonly store: Store,
    apps: readonly MigrationOwner[],
  ) {
    this.#steps = apps.flatMap(({ name, migrations = [] }) =>
      migrations.map((migration) => ({ name: `${name}/${migration.name}`, migration, app: name })),
    );
  }

  async pending(): Promise<string[]> {
    const applied = await this.applied();
    return this.#steps.map(({ name }) => name).filter((name) => !applied.has(name));
  }

  /** `unknown` ones were applied by another version, or by an app that is no longer composed. */
  async status(): Promise<{ name: string; state: 'applied' | 'pending' | 'unknown' }[]> {
    const applied = await this.applied();
    const isKnown = (name: string): boolean => this.#steps.some((step) => step.name === name);
    return [
      ...[...applied.keys()].map((name) => ({
        name,
        state: isKnown(name) ? ('applied' as const) : ('unknown' as const),
      })),
      ...(await this.pending()).map((name) => ({ name, state: 'pending' as const })),
    ];
  }

  /** Undoes the migration of this name, which must be the last that was applied. */
  async revert(name: string): Promise<void> {
    const { migration } = this.#steps.find((step) => step.name === name) ?? {};
    await this.underLock(async (schema, transaction) => {
      const applied = await appliedIn(transaction);
      if (!migration) throw new Error('this application does not have it.');
      if ([...applied.keys()].at(-1) !== name) throw new Error('it is no longer the last.');
      const earlier = this.schemaAfter(new Map([...applied].slice(0, -1)));
      const changes = await schema.record(this.schemaAfter(applied), {
        up: await reversalOf(migration, schema, earlier),
      });
      await schema.sql`DELETE FROM lys_migration WHERE name = ${name}`;
      // Fixtures would take the rows for deleted on purpose, and not load them into the next such table.
      for (const { kind, table } of applied.size > 1 ? changes : [])
        if (kind === 'drop-table') await schema.sql`DELETE FROM lys_fixture_row WHERE entity = ${table}`;
    }).catch((error: unknown) => {
      throw new BootError([`Migration ${name} cannot be undone: ${reasonOf(error)}`]);
    });
  }

  /** The schema that all the migrations describe, found without a database, and the app that made each `table.column`. */
  async described(): Promise<{ schema: RecordedSchema; authors: Map<string, string> }> {
    const [schema, authors] = [new RecordedSchema([]), new Map<string, string>()];
    const nothing: Result = { rows: [], columnNames: () => [], matched: 0 };
    const editor = new SchemaEditor(this.store.dialect, '', () => Promise.resolve(nothing));
    for (const { app, migration } of this.#steps) {
      for (const change of await editor.record(schema, migration)) {
        const column = change.kind === 'rename' ? change.to : change.kind === 'column' && change.column;
        if (column) authors.set(`${change.table}.${column}`, app);
      }
    }
    return { schema, authors };
  }

  /** Applies what is pending, and returns what this instance, and no other, applied. */
  async applyPending(): Promise<string[]> {
    const pending = await this.pending();
    if (pending.length === 0) return [];
    // On its own, because MySQL commits the transaction in which a table is created.
    await this.underLock((schema) =>
      schema.ensureTable('lys_migration', { name: { type: 'string' }, changes: { type: 'text' } }),
    );
    const applied: string[] = [];
    for (const step of this.#steps.filter(({ name }) => pending.includes(name))) {
      try {
        if (await this.apply(step)) applied.push(step.name);
      } catch (error) {
        const hint =
          this.store.dialect.faultOf(error) === 'missing-table'
            ? ". If it is another app's table, add that app to `requires`."
            : '';
        throw new BootError([`Migration ${step.name} failed: ${reasonOf(error)}${hint}`]);
      }
    }
    return applied;
  }

  /** Refuses an entity that would fail, or misread, at some later request. It gives warnings for the lesser faults. */
  async checkTables(): Promise<string[]> {
    const recorded = this.schemaAfter(await this.applied());
    const problems: string[] = [];
    for (const model of this.store.models.all) {
      const present = await this.unlessTableIsMissing(
        `SELECT * FROM ${this.store.dialect.quote(model.name)} WHERE 1 = 0`,
      );
      if (present) problems.push(...driftOf(model, present.columnNames(), recorded.table(model.name)));
      else
        problems.push(
          `Entity ${model.entity.name} has no table ${model.name}. Add a migration that creates it.`,
        );
    }
    refuseBootOn(problems);
    return this.store.models.all.flatMap((model) => shortfallsOf(model, recorded.table(model.name)));
  }

  private async applied(): Promise<Applied> {
    return new Map((await this.unlessTableIsMissing(APPLIED))?.rows as [string, string][] | undefined);
  }

  // Migrations that this version does not know are passed over, so it still boots after a rollback.
  private schemaAfter(applied: Applied): RecordedSchema {
    return new RecordedSchema(
      this.#steps.flatMap(({ name }) => JSON.parse(applied.get(name) ?? '[]') as SchemaChange[]),
    );
  }

  private async unlessTableIsMissing(text: string): Promise<Result | undefined> {
    try {
      return await this.store.connections.read({ text });
    } catch (error) {
      if (this.store.dialect.faultOf(error) === 'missing-table') return undefined;
      throw error;
    }
  }

  private apply({ name, migration }: Step): Promise<boolean> {
    return this.underLock(async (schema, transaction) => {
      const applied = await appliedIn(transaction);
      if (applied.has(name)) return false;
      const changes = JSON.stringify(await schema.record(this.schemaAfter(applied), migration));
      const now = this.store.clock.date();
      await schema.sql`INSERT INTO lys_migration (id, created_at, updated_at, name, changes)
        VALUES (${newId()}, ${now}, ${now}, ${name}, ${changes})`;
      return true;
    });
  }

  private underLock<T>(work: (schema: SchemaEditor, transaction: Transaction) => Promise<T>): Promise<T> {
    const { connections, dialect } = this.store;
    return Transaction.run(connections, async (transaction) => {
      await transaction.takeBootLock();
      const { rows } = await transaction.write({ text: dialect.versionQuery });
      return work(
        new SchemaEditor(dialect, String(rows[0]?.[0]), (statement) => transaction.write(statement)),
        transaction,
      );
    });
  }
}

async function appliedIn(transaction: Transaction): Promise<Applied> {
  return new Map((await transaction.write({ text: APPLIED })).rows as [string, string][]);
}

const reasonOf = (error: unknown): string => (((error as Error).cause ?? error) as Error).message;
