import type { DatabaseSettings } from '../../../config/database-settings.js';
import type { DatabaseType } from '../../../config/options.js';
import type { ColumnShape, ColumnType } from '../../model/entity-model.js';

export interface Result {
  readonly rows: unknown[][];
  readonly columnNames: () => string[];
  /** Rows that a write matched. */
  readonly matched: number;
}

export interface Statement {
  readonly text: string;
  readonly values?: readonly unknown[];
}

export interface Connection {
  /** A statement with `values` is prepared, so that running it again is cheap. */
  run(statement: Statement): Promise<Result>;
  /** Runs statements that have one text in one round trip, where the database can. */
  runAll?(statements: readonly Statement[]): Promise<Result[]>;
  /** Holds a statement back until the next one goes, which saves a round trip. */
  sendWithNext?(text: string): void;
  /** Lifts the time limit inside a transaction, and puts it back after. */
  limitTime?(limited: boolean): Promise<void>;
  close(): Promise<void>;
  /** Set once the connection must not be used again. */
  broken: boolean;
}

export type Fault = 'duplicate' | 'foreign-key' | 'contention' | 'too-slow' | 'unavailable' | 'missing-table';

export type Bind = (value: unknown) => string;
export type Conversions = Partial<Record<ColumnType, (value: never, column: ColumnShape) => unknown>>;

/** Names are quoted. `type` and `declaration` are those that the column will have. */
export interface AlteredColumn extends Readonly<Record<'table' | 'column' | 'type' | 'declaration', string>> {
  readonly before: ColumnShape;
  readonly after: ColumnShape;
}

export function alterNullability({ table, column, before, after }: AlteredColumn): string[] {
  if (!before.nullable === !after.nullable) return [];
  return [`ALTER TABLE ${table} ALTER COLUMN ${column} ${after.nullable ? 'DROP' : 'SET'} NOT NULL`];
}

/** Everything that differs between the databases. No code outside this folder acts on which one is in use. */
export interface Dialect {
  readonly name: DatabaseType;
  connect(settings: DatabaseSettings, role: 'reader' | 'writer'): Promise<Connection>;
  faultOf(error: unknown): Fault | undefined;

  /** Writers take turns on one connection, and readers have another. */
  readonly singleWriter: boolean;
  /** Whether its connections have `runAll`. */
  readonly batchesReads?: boolean;
  /** Whether a SELECT can call a function that writes. */
  readonly hasStoredFunctions: boolean;
  readonly begin: string;
  readonly forUpdate: string;
  /** Makes the transaction the only one, across instances, that migrates or loads fixtures. */
  readonly bootLock: { readonly take?: string; readonly release?: string };

  quote(identifier: string): string;
  placeholder(position: number): string;
  readonly toDatabase: Conversions;
  readonly fromDatabase: Conversions;
  selected(expression: string, column: ColumnShape): string;
  isAmong(expression: string, values: readonly unknown[], bind: Bind): string;
  /** Matches a run of characters, each given as the spellings that it may have. */
  containsRun(expression: string, run: readonly (readonly string[])[], bind: Bind): string;
  /** Whether `(a, b) > (x, y)` seeks in an index. Where it does not, a page needs more care. */
  readonly seeksByRow: boolean;
  pageLimit(size: number, bind: Bind): string;
  readonly returnsUpdatedRows: boolean;
  /** A true condition that lets its statement commit without waiting for the disk. */
  readonly withoutFlush?: string;
  /** `into` is the table, its columns and their values. */
  insertUnlessDuplicate(into: string): string;
  /** Ends an INSERT, so that a row whose key is taken updates the row that has it. Names are quoted. */
  orUpdate(key: readonly string[], changed: readonly string[]): string;

  columnType(column: ColumnShape, serverVersion: string): string;
  literal(value: unknown): string;
  readonly versionQuery: string;
  readonly tableSuffix: string;
  /** Whether ADD COLUMN takes REFERENCES, where the others take a second clause. */
  readonly addsForeignKeyInline: boolean;
  /** Whether a foreign key keeps its column, and the index that starts with it, from being dropped. */
  readonly foreignKeyPinsIndex?: boolean;
  alterColumn(altered: AlteredColumn): string[];
  dropIndex(index: string, table: string): string;
}

export const onConflictUpdate: Dialect['orUpdate'] = (key, changed) =>
  ` ON CONFLICT (${key.join(', ')}) DO UPDATE SET ${changed.map((name) => `${name} = excluded.${name}`).join(', ')}`;

export const quoteWith = (mark: string, text: string): string =>
  mark + (text.includes(mark) ? text.replaceAll(mark, mark + mark) : text) + mark;

/** Padded to a power of two, so that short lists of any length share a few prepared statements. */
export function paddedList(expression: string, values: readonly unknown[], bind: Bind): string {
  const length = values.length > 1024 ? values.length : 2 ** Math.ceil(Math.log2(values.length));
  return `${expression} IN (${Array.from({ length }, (_, index) => bind(values[index] ?? values[0])).join(', ')})`;
}

/** A pattern that PostgreSQL, MariaDB and MySQL all read the same way. */
export function regexOf(run: readonly (readonly string[])[]): string {
  const escape = (character: string): string => character.replace(/[\\^$.|?*+()[\]{}]/, '\\$&');
  return run
    .map((spellings) => (spellings.length > 1 ? `[${spellings.join('')}]` : escape(spellings.join(''))))
    .join('');
}

export function errorCode(error: unknown): string {
  return String((error as { code?: string | number } | undefined)?.code ?? '');
}

export const isNetworkError = (code: string): boolean =>
  /^E(CONN|PIPE|TIMEDOUT|HOST|NET|NOTFOUND|AI_)/.test(code);
