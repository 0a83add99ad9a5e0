import { BootError, refuseBootOn } from '../../errors/boot-error.js';
import type { Store } from '../store.js';
import type { Result } from '../sql/dialects/dialect.js';
import { newId } from '../model/new-id.js';
import { buildPostponed, unbuiltIn } from './index-builds.js';
import type { Migration } from './migration.js';
import { RecordedSchema, type SchemaChange } from './recorded-schema.js';
import { driftOf, indexedColumnsOf, shortfallsOf } from './schema-drift.js';
import { SchemaEditor } from './schema-editor.js';
import { type Applied, APPLIED, reasonOf, SchemaLock, type Work } from './schema-lock.js';
import { StepLog } from './step-log.js';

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

export class Migrator {
  readonly #steps: readonly Step[];
  readonly #lock: SchemaLock;

  /** `apps` are in dependency order. `tell` is told why a migration is taking long. */
  constructor(
    private readonly store: Store,
    apps: readonly MigrationOwner[],
    private readonly tell: (news: string) => void = () => undefined,
  ) {
    this.#lock = new SchemaLock(store, (applied) => this.schemaAfter(applied), tell);
    this.#steps = apps.flatMap(({ name, migrations = [] }) =>
      migrations.map((migration) => ({ name: `${name}/${migration.name}`, migration, app: name })),
    );
  }

  async pending(): Promise<string[]> {
    const applied = await this.applied();
    return this.#steps
      .map(({ name }) => name)
      .filter((name) => !applied.has(name) || unbuiltIn(applied.get(name) as string).length > 0);
  }

  /** `unknown` ones were applied by another version, or by an app that is no longer composed. */
  async status(): Promise<{ name: string; state: 'applied' | 'pending' | 'unknown' }[]> {
    const applied = await this.applied();
    const pending = await this.pending();
    const isKnown = (name: string): boolean => this.#steps.some((step) => step.name === name);
    return [
      ...[...applied.keys()]
        .filter((name) => !pending.includes(name))
        .map((name) => ({
          name,
          state: isKnown(name) ? ('applied' as const) : ('unknown' as const),
        })),
      ...pending.map((name) => ({ name, state: 'pending' as const })),
    ];
  }

  /** The one that `revert` can undo. It is still pending if its indexes could not be built. */
  async last(): Promise<string | undefined> {
    return [...(await this.applied()).keys()].at(-1);
  }

  /** Undoes the migration of this name, which must be the last that was applied. */
  async revert(name: string): Promise<void> {
    const { migration } = this.#steps.find((step) => step.name === name) ?? {};
    await this.#lock.changeSchema(`Migration ${name} cannot be undone`, async ({ schema, applied, run }) => {
      if (!migration) throw new Error('this application does not have it.');
      if ([...applied.keys()].at(-1) !== name) throw new Error('it is no longer the last.');
      const unbuilt = unbuiltIn(applied.get(name) as string);
      if (unbuilt.length > 0) await schema.abandonIndexes(unbuilt);
      const changes = await run(await this.reversalOf(migration, new Map([...applied].slice(0, -1))));
      await schema.sql`DELETE FROM lys_migration WHERE name = ${name}`;
      // Fixtures would take the rows for deleted on purpose, and not load them into the next such table.
      for (const { kind, table } of applied.size > 1 ? changes : [])
        if (kind === 'drop-table') await schema.sql`DELETE FROM lys_fixture_row WHERE entity = ${table}`;
    });
  }

  /** The schema that all the migrations describe, found without a database, and the app that made each `table.column`. */
  async described(): Promise<{ schema: RecordedSchema; authors: Map<string, string> }> {
    const [schema, authors] = [new RecordedSchema([]), new Map<string, string>()];
    const editor = this.dryEditor();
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
    await this.#lock.run((schema) =>
      schema.ensureTable('lys_migration', { name: { type: 'string' }, changes: { type: 'text' } }),
    );
    const applied: string[] = [];
    for (const step of this.#steps.filter(({ name }) => pending.includes(name)))
      if (await this.apply(step)) applied.push(step.name);
    return applied;
  }

  /**
   * Refuses an entity that would fail, or misread, at some later request, and gives warnings for the lesser faults.
   * It also tells the store which columns have an index.
   */
  async checkTables(): Promise<string[]> {
    const recorded = this.schemaAfter(await this.applied());
    const problems: string[] = [];
    for (const model of this.store.models.all) {
      for (const column of indexedColumnsOf(model, recorded.table(model.name)))
        this.store.indexedColumns.add(column);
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

  private async apply({ name, migration }: Step): Promise<boolean> {
    const { isNew, changes } = await this.#lock.changeSchema(
      `Migration ${name} failed`,
      async ({ schema, applied, run }) => {
        if (applied.has(name)) return { isNew: false, changes: applied.get(name) as string };
        schema.postponeIndexes();
        const made = await run((builder) => migration.up(builder));
        const changes = JSON.stringify([...made, ...(schema.postponed?.all ?? [])]);
        schema.postponed = undefined;
        const now = this.store.clock.date();
        await schema.sql`INSERT INTO lys_migration (id, created_at, updated_at, name, changes)
        VALUES (${newId()}, ${now}, ${now}, ${name}, ${changes})`;
        return { isNew: true, changes };
      },
    );
    if (unbuiltIn(changes).length === 0) return isNew;
    this.tell(`Building the indexes of ${name}. Writes go on, and it waits for transactions that are open.`);
    await buildPostponed(this.store, name).catch((error: unknown) => {
      throw new BootError([
        `Migration ${name} is not finished: ${reasonOf(error)}. Its other steps are applied. ` +
          'Correct the rows, and migrate again. To change the migration instead, first undo it: npx lys migrate down',
      ]);
    });
    return true;
  }

  /** A migration's `down`, or else the opposite of its `up`. `earlier` are those that came before it. */
  private async reversalOf(migration: Migration, earlier: Applied): Promise<Work> {
    if (migration.down) return async (schema) => migration.down?.(schema);
    const log = new StepLog(this.dryEditor(), this.schemaAfter(earlier));
    // Its own SQL reads no rows here, which may make it throw.
    await log
      .run((schema) => migration.up(schema))
      .finally(() => {
        if (log.obstacle)
          throw new Error(`it ${log.obstacle}, which Lys cannot undo. Give it a method down.`);
      });
    return (schema) => log.undo(schema);
  }

  private dryEditor(): SchemaEditor {
    const nothing: Result = { rows: [], columnNames: () => [], matched: 0 };
    return new SchemaEditor(this.store.dialect, '', () => Promise.resolve(nothing));
  }
}
