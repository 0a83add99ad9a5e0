import type { DatabaseType } from '../../config/options.js';
import type { ColumnShape, IndexOptions } from '../model/entity-model.js';
import type { RawSql } from '../sql/raw-sql.js';

/** A column in a migration. */
export interface ColumnDefinition extends ColumnShape {
  /** Also fills the rows that exist when the column is added. A decimal is given as a string. */
  readonly default?: string | number | boolean;
  /** The table whose `id` this column holds, under a foreign key. */
  readonly references?: string;
  /** By default, a row that is referred to cannot be deleted. */
  readonly onDelete?: 'cascade' | 'set null';
}

export type ColumnChange = Omit<ColumnShape, 'type'>;

/** A table's own columns, by their names in the database. */
export interface TableDefinition {
  readonly columns?: Readonly<Record<string, ColumnDefinition>>;
  readonly unique?: readonly (readonly string[])[];
  readonly indexes?: readonly (readonly string[])[];
  /** SQL that each row must meet, such as `price >= 0`. */
  readonly checks?: readonly string[];
}

/** Changes to the schema that mean the same on PostgreSQL, SQLite and MySQL. */
export interface Schema {
  readonly databaseType: DatabaseType;
  /** A `LysEntity`'s table. It gets `id`, `created_at` and `updated_at`. */
  createTable(table: string, definition: TableDefinition): Promise<void>;
  /** A `ParametricEntity`'s table. It also gets `enabled` and `description`. */
  createParametricTable(table: string, definition?: TableDefinition): Promise<void>;
  dropTable(table: string): Promise<void>;
  addColumn(table: string, column: string, definition: ColumnDefinition): Promise<void>;
  /** Makes a column wider, or changes whether it may be null. */
  changeColumn(table: string, column: string, change: ColumnChange): Promise<void>;
  renameColumn(table: string, from: string, to: string): Promise<void>;
  dropColumn(table: string, column: string): Promise<void>;
  createIndex(table: string, columns: readonly string[], options?: { unique?: boolean }): Promise<void>;
  dropIndex(table: string, columns: readonly string[], options?: { unique?: boolean }): Promise<void>;
  /** Anything else, such as moving data. */
  readonly sql: RawSql;
}

/** What else `changeColumn` changes. Null removes a default, a foreign key, or an action on deletion. */
export interface ColumnAlteration extends ColumnChange {
  /** For an integer that has become too small. */
  readonly type?: 'bigint';
  readonly default?: ColumnDefinition['default'] | null;
  /** The table of its foreign key. Each value that it holds must be an id there. */
  readonly references?: string | null;
  readonly onDelete?: ColumnDefinition['onDelete'] | null;
}

/** All that a migration is given. To use what it has beyond `Schema`, write `up(schema: SchemaBuilder)`. */
export interface SchemaBuilder extends Schema {
  changeColumn(table: string, column: string, change: ColumnAlteration): Promise<void>;
  createIndex(table: string, columns: readonly string[], options?: IndexOptions): Promise<void>;
  /** It takes the options that the index was made with. */
  dropIndex(table: string, columns: readonly string[], options?: IndexOptions): Promise<void>;
  addCheck(table: string, condition: string): Promise<void>;
  dropCheck(table: string, condition: string): Promise<void>;
}

/** One step of an app's schema. Its name is recorded once it has run, so it must never change. */
export interface Migration {
  readonly name: string;
  up(schema: Schema): Promise<void>;
  /** For `lys migrate down`. It is needed only by a migration that drops a table or a column, widens one, or runs SQL. */
  down?(schema: Schema): Promise<void>;
}

/** The type of a column that holds a parametric entity's code. */
export function codeOf(
  table: string,
  options: { nullable?: boolean; default?: string; onDelete?: 'cascade' } = {},
): ColumnDefinition {
  return { type: 'string', length: 100, references: table, ...options };
}
