import type { DatabaseType } from '../../config/options.js';
import type { Dialect, Result, Statement } from '../sql/dialects/dialect.js';
import { toDatabase } from '../sql/dialects/dialects.js';
import { storable } from '../model/column-values.js';
import { DEFAULT_LENGTH } from '../model/entity-model.js';
import { indexName } from '../model/index-name.js';
import { type RawSql, rawSql } from '../sql/raw-sql.js';
import type { ColumnChange, ColumnDefinition, Migration, Schema, TableDefinition } from './migration.js';
import { RecordedSchema, type SchemaChange } from './recorded-schema.js';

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

export class SchemaEditor implements Schema {
  readonly databaseType: DatabaseType;
  readonly sql: RawSql;
  #recorded = new RecordedSchema([]);
  #changes: SchemaChange[] = [];

  constructor(
    private readonly dialect: Dialect,
    private readonly serverVersion: string,
    private readonly execute: (statement: Statement) => Promise<Result>,
  ) {
    this.databaseType = dialect.name;
    this.sql = rawSql(dialect, execute);
  }

  /** Runs a migration on a schema that is known so far, and says what it changed. */
  async record(recorded: RecordedSchema, migration: Pick<Migration, 'up'>): Promise<SchemaChange[]> {
    [this.#recorded, this.#changes] = [recorded, []];
    await migration.up(this);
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

  dropTable(table: string): Promise<void> {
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

  async changeColumn(table: string, column: string, change: ColumnChange): Promise<void> {
    const before = this.#recorded.table(table).columns.get(column);
    if (!before) throw new Error(`No migration has created the column ${table}.${column}.`);
    const after = { ...before, ...change };
    const sizes = ({ length = DEFAULT_LENGTH, precision = 0, scale = 0 }: ColumnDefinition): number[] => [
      length,
      scale,
      precision - scale,
    ];
    // The databases would differ on the values that no longer fit.
    if (
      after.type !== before.type ||
      sizes(after).some((size, index) => size < (sizes(before)[index] ?? 0))
    ) {
      throw new Error(
        `${table}.${column} can only be made wider. Otherwise add a column, copy the values, and drop this one.`,
      );
    }
    this.note({ kind: 'column', table, column, definition: after });
    const type = this.dialect.columnType(after, this.serverVersion);
    const altered = {
      table: this.quote(table),
      column: this.quote(column),
      type,
      declaration: this.column(column, after),
      before,
      after,
    };
    for (const statement of this.dialect.alterColumn(altered)) await this.run(statement);
  }

  /** Indexes and foreign keys are named after their columns, so they are made again. */
  async renameColumn(table: string, from: string, to: string): Promise<void> {
    const dropped = await this.dropIndexesOn(table, from);
    const released = await this.releaseForeignKey(table, from);
    this.note({ kind: 'rename', table, column: from, to });
    await this.run(`ALTER TABLE ${this.quote(table)} RENAME COLUMN ${this.quote(from)} TO ${this.quote(to)}`);
    for (const { columns, unique } of dropped)
      await this.createIndex(
        table,
        columns.map((name) => (name === from ? to : name)),
        { unique },
      );
    await this.restoreForeignKey(table, to, released);
  }

  async dropColumn(table: string, column: string): Promise<void> {
    await this.dropIndexesOn(table, column);
    await this.releaseForeignKey(table, column);
    this.note({ kind: 'column', table, column, definition: null });
    await this.run(`ALTER TABLE ${this.quote(table)} DROP COLUMN ${this.quote(column)}`);
  }

  createIndex(table: string, columns: readonly string[], { unique = false } = {}): Promise<void> {
    const name = this.quote(indexName(table, columns, unique ? 'key' : 'idx'));
    this.note({ kind: unique ? 'unique' : 'index', table, columns, present: true });
    const list = columns.map((column) => this.quote(column)).join(', ');
    return this.run(`CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${name} ON ${this.quote(table)} (${list})`);
  }

  async dropIndex(table: string, columns: readonly string[], { unique = false } = {}): Promise<void> {
    const name = this.quote(indexName(table, columns, unique ? 'key' : 'idx'));
    this.note({ kind: unique ? 'unique' : 'index', table, columns, present: false });
    const [leading = ''] = columns;
    const released = await this.releaseForeignKey(table, leading);
    await this.run(this.dialect.dropIndex(name, this.quote(table)));
    await this.restoreForeignKey(table, leading, released);
  }

  private async dropIndexesOn(
    table: string,
    column: string,
  ): Promise<{ columns: readonly string[]; unique: boolean }[]> {
    const { uniques, indexes } = this.#recorded.table(table);
    const dropped = [...uniques, ...indexes]
      .filter((columns) => columns.includes(column))
      .map((columns) => ({ columns, unique: uniques.includes(columns) }));
    for (const { columns, unique } of dropped) await this.dropIndex(table, columns, { unique });
    return dropped;
  }

  private async restoreForeignKey(table: string, column: string, released?: ColumnDefinition): Promise<void> {
    if (released)
      await this.run(`ALTER TABLE ${this.quote(table)} ADD ${this.foreignKey(table, column, released)}`);
  }

  /** Where a foreign key pins its column and that column's index, drops it, and gives the column. */
  private async releaseForeignKey(table: string, column: string): Promise<ColumnDefinition | undefined> {
    const definition = this.#recorded.table(table).columns.get(column);
    if (!definition?.references || !this.dialect.foreignKeyPinsIndex) return undefined;
    await this.run(
      `ALTER TABLE ${this.quote(table)} DROP FOREIGN KEY ${this.quote(indexName(table, [column], 'fkey'))}`,
    );
    return definition;
  }

  private async create(
    table: string,
    standard: Columns,
    { columns, unique = [], indexes = [] }: TableDefinition,
  ): Promise<void> {
    await this.run(`CREATE TABLE ${this.tableBody(table, { ...standard, ...columns })}`);
    for (const [column, definition] of Object.entries({ ...standard, ...columns }))
      this.note({ kind: 'column', table, column, definition });
    for (const list of unique) await this.createIndex(table, list, { unique: true });
    for (const list of indexes) await this.createIndex(table, list);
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
    if (definition.default === undefined) return declared + nullability;
    const value = storable({ ...definition, name, property: name }, definition.default);
    return `${declared}${nullability} DEFAULT ${dialect.literal(toDatabase(dialect, definition, value))}`;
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
}
