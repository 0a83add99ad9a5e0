import type { DatabaseType } from '../../config/options.js';
import type { Dialect, Result, Statement } from '../dialects/dialect.js';
import { toDatabase } from '../dialects/dialects.js';
import { storable } from '../model/column-values.js';
import { indexName } from '../model/index-name.js';
import { type RawSql, rawSql } from '../query/raw-sql.js';
import type { ColumnDefinition, Schema, TableDefinition } from './migration.js';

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

  constructor(
    private readonly dialect: Dialect,
    private readonly serverVersion: string,
    private readonly execute: (statement: Statement) => Promise<Result>,
  ) {
    this.databaseType = dialect.name;
    this.sql = rawSql(dialect, execute);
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
    return this.run(`DROP TABLE ${this.quote(table)}`);
  }

  async addColumn(table: string, column: string, definition: ColumnDefinition): Promise<void> {
    if (!definition.nullable && (definition.default === undefined || definition.references)) {
      throw new Error(
        `The new column ${table}.${column} must be nullable or, unless it has a foreign key, have a default.`,
      );
    }
    const add = `ALTER TABLE ${this.quote(table)} ADD COLUMN ${this.column(column, definition)}`;
    if (!definition.references) return this.run(add);
    return this.run(
      this.dialect.addsForeignKeyInline
        ? `${add} ${this.references(definition)}`
        : `${add}, ADD ${this.foreignKey(table, column, definition)}`,
    );
  }

  renameColumn(table: string, from: string, to: string): Promise<void> {
    return this.run(
      `ALTER TABLE ${this.quote(table)} RENAME COLUMN ${this.quote(from)} TO ${this.quote(to)}`,
    );
  }

  dropColumn(table: string, column: string): Promise<void> {
    return this.run(`ALTER TABLE ${this.quote(table)} DROP COLUMN ${this.quote(column)}`);
  }

  createIndex(table: string, columns: readonly string[], { unique = false } = {}): Promise<void> {
    const name = this.quote(indexName(table, columns, unique ? 'key' : 'idx'));
    const list = columns.map((column) => this.quote(column)).join(', ');
    return this.run(`CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${name} ON ${this.quote(table)} (${list})`);
  }

  dropIndex(table: string, columns: readonly string[], { unique = false } = {}): Promise<void> {
    const name = this.quote(indexName(table, columns, unique ? 'key' : 'idx'));
    return this.run(this.dialect.dropIndex(name, this.quote(table)));
  }

  private async create(
    table: string,
    standard: Columns,
    { columns, unique = [], indexes = [] }: TableDefinition,
  ): Promise<void> {
    await this.run(`CREATE TABLE ${this.tableBody(table, { ...standard, ...columns })}`);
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

  private quote(identifier: string): string {
    return this.dialect.quote(identifier);
  }

  private async run(text: string): Promise<void> {
    await this.execute({ text });
  }
}
