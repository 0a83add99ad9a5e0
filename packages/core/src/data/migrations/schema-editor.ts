import type { DatabaseType } from '../../config/options.js';
import { checkName, kindOfIndex } from '../sql/constraint-names.js';
import type { Dialect, Execute } from '../sql/dialects/dialect.js';
import { toDatabase } from '../sql/dialects/dialects.js';
import { storable } from '../model/column-values.js';
import type { IndexOptions } from '../model/entity-model.js';
import { indexName } from '../model/index-name.js';
import { type RawSql, rawSql } from '../sql/raw-sql.js';
import { columnsIn, conditionFor, withColumnNames } from '../sql/row-condition.js';
import { alteredColumn, refuseUnfitRows } from './altered-column.js';
import { dropPostponed, PostponedIndexes } from './index-builds.js';
import { IndexStatements, isOn, withNames } from './index-statements.js';
import type {
  ColumnAlteration,
  ColumnDefinition,
  Migration,
  SchemaBuilder,
  TableDefinition,
} from './migration.js';
import {
  type RecordedIndex,
  RecordedSchema,
  type SchemaChange,
  type UnbuiltIndex,
} from './recorded-schema.js';
import { describeShape } from './schema-drift.js';

type Columns = Readonly<Record<string, ColumnDefinition>>;

// Released migrations rely on these, so they never change.
const TIMESTAMPS: Columns = { created_at: { type: 'timestamp' }, updated_at: { type: 'timestamp' } };
const ENTITY: Columns = { id: { type: 'uuid' }, ...TIMESTAMPS };
const PARAMETRIC: Columns = {
  id: { type: 'string', length: 100 },
  ...TIMESTAMPS,
  enabled: { type: 'boolean', default: true },
  description: { type: 'text', nullable: true },
};

/** The indexes and the checks that name a column. */
interface Dependents {
  readonly indexes: readonly RecordedIndex[];
  readonly checks: readonly string[];
}

export class SchemaEditor implements SchemaBuilder {
  readonly databaseType: DatabaseType;
  readonly sql: RawSql;
  /** Once a step has failed: the SQL that removes what it had made so far. */
  readonly cleanUp: string[] = [];
  /** Set while indexes of large tables may be left until the commit. */
  postponed: PostponedIndexes | undefined;
  #mayLackIndexes = false;
  #recorded = new RecordedSchema([]);
  #changes: SchemaChange[] = [];

  constructor(
    private readonly dialect: Dialect,
    private readonly serverVersion: string,
    private readonly execute: Execute,
  ) {
    this.databaseType = dialect.name;
    this.sql = rawSql(dialect, async (statement) => {
      await this.postponed?.buildNow(() => true);
      return execute(statement);
    });
  }

  postponeIndexes(): void {
    if (this.dialect.indexesConcurrently) this.postponed = new PostponedIndexes(this.dialect, this.execute);
  }

  /** Prepares to undo a migration whose indexes were not all built. */
  async abandonIndexes(unbuilt: readonly UnbuiltIndex[]): Promise<void> {
    await dropPostponed(this.execute, unbuilt);
    this.#mayLackIndexes = true;
  }

  /** Runs a migration on a schema that is known so far, and says what it changed. */
  async record(recorded: RecordedSchema, migration: Pick<Migration, 'up'>): Promise<SchemaChange[]> {
    [this.#recorded, this.#changes] = [recorded, []];
    await migration.up(this);
    return this.#changes;
  }

  get changes(): readonly SchemaChange[] {
    return this.#changes;
  }

  createTable(table: string, definition: TableDefinition): Promise<void> {
    return this.create(table, ENTITY, definition);
  }

  createParametricTable(table: string, definition: TableDefinition = {}): Promise<void> {
    return this.create(table, PARAMETRIC, definition);
  }

  async ensureTable(table: string, columns: Columns): Promise<void> {
    await this.run(`CREATE TABLE IF NOT EXISTS ${this.tableBody(table, { ...ENTITY, ...columns })}`);
  }

  async dropTable(table: string): Promise<void> {
    await this.postponed?.buildNow((index) => index.table === table);
    this.note({ kind: 'drop-table', table });
    return this.run(`DROP TABLE ${this.quote(table)}`);
  }

  async addColumn(table: string, column: string, definition: ColumnDefinition): Promise<void> {
    if (!definition.nullable && (definition.default === undefined || definition.references)) {
      throw new Error(
        `The new column ${table}.${column} must be nullable or, unless it has a foreign key, have a default.`,
      );
    }
    this.note({ kind: 'column', table, column, definition });
    const add = `ALTER TABLE ${this.quote(table)} ADD COLUMN ${this.column(column, definition)}`;
    if (!definition.references) return this.run(add);
    return this.run(
      this.dialect.addsForeignKeyInline
        ? `${add} ${this.references(definition)}`
        : `${add}, ADD ${this.foreignKey(table, column, definition)}`,
    );
  }

  async changeColumn(table: string, column: string, change: ColumnAlteration): Promise<void> {
    const before = this.#recorded.column(table, column);
    const after = alteredColumn(`${table}.${column}`, before, change);
    await refuseUnfitRows(this.dialect, this.execute, { table, column, before, after });

    // A check, and an index that computes, are written for the column's size.
    const isResized =
      describeShape({ ...before, nullable: true }) !== describeShape({ ...after, nullable: true });
    const dependents = isResized
      ? await this.dropDependents(table, column, ({ options }) => !!kindOfIndex(options))
      : undefined;
    const isRekeyed = before.references !== after.references || before.onDelete !== after.onDelete;
    if (isRekeyed && before.references) await this.dropForeignKey(table, column);
    this.note({ kind: 'column', table, column, definition: after });
    if (describeShape(before) !== describeShape(after)) {
      const [type, declaration] = [
        this.dialect.columnType(after, this.serverVersion),
        this.column(column, after),
      ];
      const altered = {
        table: this.quote(table),
        column: this.quote(column),
        type,
        declaration,
        before,
        after,
      };
      await this.runAll(this.dialect.alterColumn(altered));
    }
    const literal = this.defaultOf(column, after);
    if (literal !== this.defaultOf(column, before))
      await this.setDefault(table, column, literal, !!after.nullable);
    if (isRekeyed && after.references) await this.addForeignKey(table, column, after);
    if (dependents) await this.createDependents(table, dependents);
  }

  /** Indexes, checks and foreign keys are named after their columns, so they are made again. */
  async renameColumn(table: string, from: string, to: string): Promise<void> {
    const { indexes, checks } = await this.dropDependents(table, from);
    const definition = this.#recorded.table(table).columns.get(from);
    if (definition?.references) await this.dropForeignKey(table, from);
    this.note({ kind: 'rename', table, column: from, to });
    await this.run(`ALTER TABLE ${this.quote(table)} RENAME COLUMN ${this.quote(from)} TO ${this.quote(to)}`);
    const nameOf = (name: string): string | undefined => (name === from ? to : undefined);
    await this.createDependents(table, {
      indexes: indexes.map((index) => withNames(index, nameOf)),
      checks: checks.map((check) => withColumnNames(check, nameOf)),
    });
    if (definition?.references) await this.addForeignKey(table, to, definition);
  }

  async dropColumn(table: string, column: string): Promise<void> {
    await this.dropDependents(table, column);
    if (this.#recorded.table(table).columns.get(column)?.references) await this.dropForeignKey(table, column);
    this.note({ kind: 'column', table, column, definition: null });
    await this.run(`ALTER TABLE ${this.quote(table)} DROP COLUMN ${this.quote(column)}`);
  }

  async createIndex(table: string, columns: readonly string[], options: IndexOptions = {}): Promise<void> {
    const index = withNames({ columns, options }, this.knownColumnOf(table));
    const statements = this.indexStatements(table);
    const [creation, [, ...dropsOfHiddenColumns]] = [statements.create(index), statements.drop(index)];
    this.noteIndex(table, index, true);
    await this.runAll(creation.slice(0, -1));
    const [create = '', name] = [creation.at(-1), statements.nameOf(index)];
    if (await this.postponed?.postpone({ kind: 'unbuilt', table, name, unique: !!options.unique, create }))
      return;
    await this.leavingOnFailure(dropsOfHiddenColumns, () => this.runAll(creation.slice(-1)));
  }

  async dropIndex(table: string, columns: readonly string[], options: IndexOptions = {}): Promise<void> {
    const index = withNames({ columns, options }, this.knownColumnOf(table));
    await this.postponed?.beforeDropping(table, this.indexStatements(table).nameOf(index), !!options.unique);
    this.noteIndex(table, index, false);
    const [leading = ''] = columns;
    const definition = this.#recorded.table(table).columns.get(leading);
    const pinned = this.dialect.foreignKeyPinsIndex && definition?.references ? definition : undefined;
    if (pinned) await this.dropForeignKey(table, leading);
    await this.runAll(this.indexStatements(table).drop(index, this.#mayLackIndexes));
    if (pinned) await this.addForeignKey(table, leading, pinned);
  }

  addCheck(table: string, written: string): Promise<void> {
    const condition = withColumnNames(written, this.knownColumnOf(table));
    this.note({ kind: 'check', table, condition, present: true });
    const check = conditionFor(this.dialect, condition, (name) =>
      this.#recorded.table(table).columns.get(name),
    );
    return this.run(
      `ALTER TABLE ${this.quote(table)} ADD CONSTRAINT ${this.quote(checkName(table, condition))} CHECK (${check})`,
    );
  }

  dropCheck(table: string, written: string): Promise<void> {
    const condition = withColumnNames(written, this.knownColumnOf(table));
    this.note({ kind: 'check', table, condition, present: false });
    return this.run(
      `ALTER TABLE ${this.quote(table)} DROP CONSTRAINT ${this.quote(checkName(table, condition))}`,
    );
  }

  private knownColumnOf(table: string): (name: string) => string | undefined {
    return (name) => (this.#recorded.table(table).columns.has(name) ? name : undefined);
  }

  private indexStatements(table: string): IndexStatements {
    return new IndexStatements(this.dialect, this.serverVersion, table, this.#recorded.table(table));
  }

  private noteIndex(table: string, { columns, options }: RecordedIndex, present: boolean): void {
    const kind = options.unique ? 'unique' : 'index';
    this.note({ kind, table, columns, present, options: kindOfIndex(options) ? options : undefined });
  }

  private async dropDependents(
    table: string,
    column: string,
    isAffected: (index: RecordedIndex) => boolean = () => true,
  ): Promise<Dependents> {
    const recorded = this.#recorded.table(table);
    const indexes = recorded.indexes.filter((index) => isOn(column, index) && isAffected(index));
    const checks = recorded.checks.filter((check) => columnsIn(check).includes(column));
    for (const { columns, options } of indexes) await this.dropIndex(table, columns, options);
    for (const check of checks) await this.dropCheck(table, check);
    return { indexes, checks };
  }

  private async createDependents(table: string, { indexes, checks }: Dependents): Promise<void> {
    for (const { columns, options } of indexes) await this.createIndex(table, columns, options);
    for (const check of checks) await this.addCheck(table, check);
  }

  private setDefault(
    table: string,
    column: string,
    literal: string | null,
    isNullable: boolean,
  ): Promise<void> {
    const none = isNullable && this.dialect.needsNullDefault ? 'SET DEFAULT NULL' : 'DROP DEFAULT';
    const change = literal === null ? none : `SET DEFAULT ${literal}`;
    return (
      this.dialect.redefine?.(this.execute, { table, column, literal }) ??
      this.run(`ALTER TABLE ${this.quote(table)} ALTER COLUMN ${this.quote(column)} ${change}`)
    );
  }

  private addForeignKey(table: string, column: string, definition: ColumnDefinition): Promise<void> {
    return (
      this.dialect.redefine?.(this.execute, { table, column, references: this.references(definition) }) ??
      this.run(`ALTER TABLE ${this.quote(table)} ADD ${this.foreignKey(table, column, definition)}`)
    );
  }

  private async dropForeignKey(table: string, column: string): Promise<void> {
    const { redefine, dropForeignKey } = this.dialect;
    await redefine?.(this.execute, { table, column, references: null });
    if (dropForeignKey) await this.run(dropForeignKey(table, column, indexName(table, [column], 'fkey')));
  }

  private async create(
    table: string,
    standard: Columns,
    { columns, unique = [], indexes = [], checks = [] }: TableDefinition,
  ): Promise<void> {
    this.postponed?.noteNewTable(table);
    await this.run(`CREATE TABLE ${this.tableBody(table, { ...standard, ...columns })}`);
    for (const [column, definition] of Object.entries({ ...standard, ...columns }))
      this.note({ kind: 'column', table, column, definition });
    await this.leavingOnFailure([`DROP TABLE ${this.quote(table)}`], async () => {
      for (const list of unique) await this.createIndex(table, list, { unique: true });
      for (const list of indexes) await this.createIndex(table, list);
      for (const check of checks) await this.addCheck(table, check);
    });
  }

  private leavingOnFailure(cleanUp: readonly string[], work: () => Promise<void>): Promise<void> {
    return work().catch((error: unknown) => {
      this.cleanUp.push(...cleanUp);
      throw error;
    });
  }

  private tableBody(table: string, columns: Columns): string {
    const entries = Object.entries(columns);
    const parts = [
      ...entries.map(([name, definition]) => this.column(name, definition)),
      `PRIMARY KEY (${this.quote('id')})`,
      ...entries
        .filter(([, { references }]) => references)
        .map(([name, column]) => this.foreignKey(table, name, column)),
    ];
    return `${this.quote(table)} (${parts.join(', ')})${this.dialect.tableSuffix}`;
  }

  private column(name: string, definition: ColumnDefinition): string {
    const { dialect } = this;
    const declared = `${this.quote(name)} ${dialect.columnType(definition, this.serverVersion)}`;
    const nullability = definition.nullable ? '' : ' NOT NULL';
    const literal = this.defaultOf(name, definition);
    return `${declared}${nullability}${literal === null ? '' : ` DEFAULT ${literal}`}`;
  }

  private defaultOf(name: string, definition: ColumnDefinition): string | null {
    if (definition.default === undefined) return null;
    const value = storable({ ...definition, name, property: name }, definition.default);
    return this.dialect.literal(toDatabase(this.dialect, definition, value));
  }

  private foreignKey(table: string, column: string, definition: ColumnDefinition): string {
    const name = this.quote(indexName(table, [column], 'fkey'));
    return `CONSTRAINT ${name} FOREIGN KEY (${this.quote(column)}) ${this.references(definition)}`;
  }

  private references({ references = '', onDelete }: ColumnDefinition): string {
    return `REFERENCES ${this.quote(references)} (${this.quote('id')}) ON DELETE ${(onDelete ?? 'no action').toUpperCase()}`;
  }

  private note(change: SchemaChange): void {
    this.#recorded.apply(change);
    this.#changes.push(change);
  }

  private quote(identifier: string): string {
    return this.dialect.quote(identifier);
  }

  private async run(text: string): Promise<void> {
    await this.execute({ text });
  }

  private async runAll(statements: readonly string[]): Promise<void> {
    for (const statement of statements) await this.run(statement);
  }
}
