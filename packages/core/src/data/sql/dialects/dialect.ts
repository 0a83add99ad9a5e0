import type { DatabaseSettings } from '../../../config/database-settings.js';
import type { DatabaseType } from '../../../config/options.js';
import type { ColumnShape, ColumnType } from '../../model/entity-model.js';

export interface Result {
  readonly rows: unknown[][];
  readonly columnNames: () => string[];
  /** Rows that a write matched. */
  readonly matched: number;
  /** Where the driver gives a value in another form than the other drivers do, the way to the common one. */
  readonly converters?: () => readonly (((value: never) => unknown) | undefined)[];
}

export interface Statement {
  readonly text: string;
  readonly values?: readonly unknown[];
  /** A client chose its shape, so it is planned for its own values and takes no prepared statement's place. */
  readonly isAdHoc?: boolean;
  /** Its work may grow with the table, as that of a search, a count or a total does. */
  readonly mayScan?: boolean;
  /** The database is not to spread it over several cores. For a statement outside a transaction. */
  readonly keepsToOneCore?: boolean;
  /** It cannot run in a transaction, so nothing may be sent along with it. */
  readonly standsAlone?: boolean;
  /** It writes to the database's own catalog. */
  readonly editsCatalog?: boolean;
}

export interface Connection {
  /** The server, as OpenTelemetry names it. */
  readonly system: 'postgresql' | 'mysql' | 'mariadb' | 'sqlite';
  /** It may reach another session of the server with each transaction. */
  readonly isPooled?: boolean;
  /** A statement with `values` is prepared, so that running it again is cheap. */
  run(statement: Statement): Promise<Result>;
  /** Runs statements that have one text in one round trip, where the database can. */
  runAll?(statements: readonly Statement[]): Promise<Result[]>;
  /** Holds a statement back until the next one goes, which saves a round trip. */
  sendWithNext?(text: string): void;
  /** Lifts the time limit inside a transaction, and puts it back after. */
  limitTime?(limited: boolean): Promise<void>;
  /** Asks the server to end the running statement. That may come late, so the connection is not used again. */
  cancel?(): void;
  /** Passes on what is sent to a channel with `Dialect.notify`, until the connection ends. */
  listen?(channel: string, onMessage: (text: string) => void): Promise<void>;
  close(): Promise<void>;
  /** Set once the connection must not be used again. */
  broken: boolean;
}

export type Fault =
  | 'duplicate'
  | 'foreign-key'
  | 'check'
  | 'contention'
  | 'lock-timeout'
  | 'stale-statement'
  | 'too-slow'
  | 'unavailable'
  | 'read-only'
  | 'disk-full'
  | 'missing-table';

export interface BootLock {
  readonly take?: string;
  readonly release?: string;
}

export type Bind = (value: unknown) => string;
export type Conversions = Partial<Record<ColumnType, (value: never, column: ColumnShape) => unknown>>;

/** Names are quoted. `type` and `declaration` are those that the column will have. */
export interface AlteredColumn extends Readonly<Record<'table' | 'column' | 'type' | 'declaration', string>> {
  readonly before: ColumnShape;
  readonly after: ColumnShape;
}

export type Execute = (statement: Statement) => Promise<Result>;

/** What a list of rows is ordered by. `value` binds, so it is called once for each place where it is written. */
export interface SortTerm {
  readonly value: () => string;
  readonly descending: boolean;
  /** Undefined if there can be none. */
  readonly nulls?: 'first' | 'last';
}

export type Period = 'day' | 'week' | 'month' | 'year';

/** How a database compares text. */
export interface TextSql {
  /** Matches a run of characters, each given as the spellings that it may have. */
  containsRun(expression: string, run: readonly (readonly string[])[], bind: Bind, atStart?: boolean): string;
  /** SQL's LIKE, with a backslash for its escape. */
  like(expression: string, pattern: string, bind: Bind, ignoresCase: boolean): string;
  /** Some word of the text begins with a folded one. */
  hasWord(expression: string, word: string, bind: Bind): string;
  /** The text as it compares in a dictionary, and a value to compare that with. */
  sorted(expression: string): string;
  sortedValue(text: string): string;
  /** The type of a column that compares so, where an index needs one. */
  readonly sortedColumn?: (length: number, serverVersion: string) => string;
}

/** An index of a column's words. `hidden` is a column that holds them, where the index needs one. */
export interface WordIndexSql {
  readonly hiddenColumn?: (column: string) => string;
  create(index: string, table: string, column: string, hidden: string): string;
  /** Where `hasWord` does not use the index: a wider condition that does, on committed rows. */
  readonly narrow?: (hidden: string, word: string, bind: Bind) => string | undefined;
  /** Ends a sub-query that must be planned by itself, since its matches are dear to find row by row. */
  readonly fence?: string;
}

export function alterNullability({ table, column, before, after }: AlteredColumn): string[] {
  if (!before.nullable === !after.nullable) return [];
  return [`ALTER TABLE ${table} ALTER COLUMN ${column} ${after.nullable ? 'DROP' : 'SET'} NOT NULL`];
}

/** A column's new default, or its foreign key's new `REFERENCES` clause. Null removes either. */
export interface Redefinition {
  readonly table: string;
  readonly column: string;
  readonly literal?: string | null;
  readonly references?: string | null;
}

/** A sub-query whose value is a list of rows, each a list of values. */
export interface RowsAsJson {
  /** `rest` is what follows the select list. */
  select(columns: readonly ColumnShape[], expressions: readonly string[], rest: string): string;
  /** Changes the rows of that value into what the driver would have given for them. */
  parserFor(columns: readonly ColumnShape[]): (rows: unknown[][]) => unknown[][];
  readonly maxColumns: number;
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
  bootLock(database: string): BootLock;
  /** Bounds how long the statements of a transaction that holds the boot lock wait for any other lock. */
  readonly limitLockWait?: (ms: number) => string;
  /** Ends a sub-query that locks rows, so that it passes over those that another has locked. */
  readonly skipLocked: string;
  /** The server's time, some seconds from now. */
  timeIn(seconds: number, bind: Bind): string;
  /** Sends a text to the connections that listen to a channel. */
  readonly notify?: (channel: string, text: string) => Statement;

  quote(identifier: string): string;
  placeholder(position: number): string;
  readonly toDatabase: Conversions;
  readonly fromDatabase: Conversions;
  selected(expression: string, column: ColumnShape): string;
  isAmong(expression: string, values: readonly unknown[], bind: Bind): string;
  readonly text: TextSql;
  readonly wordIndex?: WordIndexSql;
  /** The function that counts a text's characters. */
  readonly characterCount: string;
  /** Without them, a decimal is stored as a scaled integer. */
  readonly hasDecimals: boolean;
  /** A column as the value that SQL written for any database expects. */
  asNumber(expression: string, column: ColumnShape): string;
  /** Where a bound value takes the type of what it meets, and so a fraction is refused beside an integer. */
  readonly asFraction?: (placeholder: string) => string;
  /** The day of a time, once some seconds are added to it. */
  dayOf(time: string, seconds: string): string;
  /** The period of a day, as `2030`, `2030-01`, or the date of the day or of its Monday. */
  periodOf(day: string, period: Period): string;
  sortTerm(term: SortTerm): string;
  /** Rows of one column, `_key`, for a LATERAL join. Undefined where there is none. */
  readonly keyTable?: (keys: readonly unknown[], type: ColumnType, bind: Bind) => string;
  /** Undefined where each relation takes a statement of its own. */
  readonly rowsAsJson?: RowsAsJson;
  /** Whether `(a, b) > (x, y)` seeks in an index. Where it does not, a page needs more care. */
  readonly seeksByRow: boolean;
  pageLimit(size: number, bind: Bind): string;
  readonly returnsUpdatedRows: boolean;
  /** Whether `INSERT … SELECT … WHERE` takes bound values as `VALUES` does, and locks nothing that it reads. */
  readonly insertsOnCondition?: boolean;
  /** A true condition that lets its statement commit without waiting for the disk. */
  readonly withoutFlush?: string;
  /** `into` is the table, its columns and their values. */
  insertUnlessDuplicate(into: string): string;
  /** Ends an INSERT, so that a row whose key is taken updates the row that has it. Names are quoted. */
  orUpdate(
    key: readonly string[],
    changed: readonly string[],
    unlessSame?: { readonly table: string; readonly compared: readonly string[] },
  ): string;

  columnType(column: ColumnShape, serverVersion: string): string;
  literal(value: unknown): string;
  readonly versionQuery: string;
  readonly tableSuffix: string;
  /** Whether a rollback leaves the changes of schema that came before it. */
  readonly commitsEachSchemaChange?: boolean;
  /** Whether a plain CREATE INDEX blocks writes, and CREATE INDEX CONCURRENTLY does not. */
  readonly indexesConcurrently?: boolean;
  /** Whether ADD COLUMN takes REFERENCES, where the others take a second clause. */
  readonly addsForeignKeyInline: boolean;
  /** Whether a foreign key keeps its column, and the index that starts with it, from being dropped. */
  readonly foreignKeyPinsIndex?: boolean;
  /** Without partial indexes and indexes of expressions, hidden columns stand in for them. */
  readonly indexesExpressions: boolean;
  /** Whether an index can hold `text.sorted`. */
  readonly indexesSortedText: boolean;
  /** Where ALTER TABLE changes neither a default nor a foreign key, this edits the table's definition. */
  readonly redefine?: (execute: Execute, change: Redefinition) => Promise<void>;
  /** Whether, after DROP DEFAULT, even a column that may be NULL demands a value. */
  readonly needsNullDefault?: boolean;
  alterColumn(altered: AlteredColumn): string[];
  /** Names are not quoted. */
  readonly dropForeignKey?: (table: string, column: string, name: string) => string;
  dropIndex(index: string, table: string): string;
}

export const onConflictUpdate: Dialect['orUpdate'] = (key, changed, unlessSame) => {
  const differences = unlessSame?.compared.map(
    (name) => `${unlessSame.table}.${name} IS DISTINCT FROM excluded.${name}`,
  );
  const assignments = changed.map((name) => `${name} = excluded.${name}`).join(', ');
  return ` ON CONFLICT (${key.join(', ')}) DO UPDATE SET ${assignments}${differences ? ` WHERE ${differences.join(' OR ')}` : ''}`;
};

export function standardSortTerm({ value, descending, nulls }: SortTerm): string {
  return `${value()}${descending ? ' DESC' : ''}${nulls ? ` NULLS ${nulls.toUpperCase()}` : ''}`;
}

/** Padded to a power of two, so that short lists of any length share a few prepared statements. */
export function paddedList(expression: string, values: readonly unknown[], bind: Bind): string {
  const length = values.length > 1024 ? values.length : 2 ** Math.ceil(Math.log2(values.length));
  return `${expression} IN (${Array.from({ length }, (_, index) => bind(values[index] ?? values[0])).join(', ')})`;
}

/** A pattern that PostgreSQL, MariaDB and MySQL all read the same way. */
export function regexOf(run: readonly (readonly string[])[], atStart = false): string {
  const escape = (character: string): string => character.replace(/[\\^$.|?*+()[\]{}]/, '\\$&');
  const parts = run.map((spellings) =>
    spellings.length > 1 ? `[${spellings.join('')}]` : escape(spellings.join('')),
  );
  return (atStart ? '^' : '') + parts.join('');
}

export function errorCode(error: unknown): string {
  return String((error as { code?: string | number } | undefined)?.code ?? '');
}

export const isNetworkError = (code: string): boolean =>
  /^E(CONN|PIPE|TIMEDOUT|HOST|NET|NOTFOUND|AI_)/.test(code);
