import { type ColumnType, DEFAULT_LENGTH } from '../../model/entity-model.js';
import { quoteWith } from '../tokens.js';
import {
  alterNullability,
  type Dialect,
  errorCode,
  type Fault,
  isNetworkError,
  onConflictUpdate,
  type Period,
  standardSortTerm,
} from './dialect.js';
import { connectToPostgres, isStale } from './postgres-connection.js';
import { postgresRowsAsJson } from './postgres-json.js';
import { postgresText, postgresWordIndex } from './postgres-text.js';

const FAULTS: Record<string, Fault> = {
  '23505': 'duplicate',
  '23503': 'foreign-key',
  '23001': 'foreign-key',
  '23514': 'check',
  '40001': 'contention',
  '40P01': 'contention',
  '42P01': 'missing-table',
  '25006': 'read-only',
  '53100': 'disk-full',
  '55P03': 'lock-timeout',
  '57014': 'too-slow',
};

// The C collation compares by code point, as the other two databases do.
const TYPES: Record<Exclude<ColumnType, 'string' | 'decimal'>, string> = {
  uuid: 'uuid',
  text: 'text COLLATE "C"',
  integer: 'integer',
  bigint: 'bigint',
  float: 'double precision',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamptz(3)',
  json: 'jsonb',
};

let latest = { time: NaN, text: '' };

/** The rows of a batch share their times, and writing one out is slow. */
function timeText(value: Date): string {
  if (value.getTime() !== latest.time) latest = { time: value.getTime(), text: value.toISOString() };
  return latest.text;
}

const PERIODS: Record<Period, string> = {
  day: 'YYYY-MM-DD',
  week: 'YYYY-MM-DD',
  month: 'YYYY-MM',
  year: 'YYYY',
};

export const postgres: Dialect = {
  name: 'postgres',
  connect: connectToPostgres,
  faultOf(error) {
    const code = errorCode(error);
    const lost = error instanceof Error && /^Connection terminated|not queryable/.test(error.message);
    if (isStale(error)) return 'stale-statement';
    return (
      FAULTS[code] ?? (lost || isNetworkError(code) || /^(08|53|57P)/.test(code) ? 'unavailable' : undefined)
    );
  },

  singleWriter: false,
  batchesReads: true,
  hasStoredFunctions: true,
  begin: 'BEGIN ISOLATION LEVEL READ COMMITTED',
  forUpdate: ' FOR NO KEY UPDATE',
  bootLock: () => ({ take: "SELECT pg_advisory_xact_lock(hashtext('lys:boot'))" }),
  limitLockWait: (ms) => `SET LOCAL lock_timeout = ${ms}`,
  skipLocked: ' FOR NO KEY UPDATE SKIP LOCKED',
  timeIn: (seconds, bind) =>
    `date_trunc('milliseconds', statement_timestamp() + CAST(${bind(seconds)} AS double precision) * INTERVAL '1 second')`,
  notify: (channel, text) => ({ text: `SELECT pg_notify('${channel}', $1)`, values: [text] }),

  quote: (identifier) => quoteWith('"', identifier),
  placeholder: (position) => `$${position}`,
  toDatabase: { timestamp: timeText, json: (value) => JSON.stringify(value) },
  fromDatabase: { bigint: Number },
  selected: (expression) => expression,
  isAmong: (expression, values, bind) => `${expression} = ANY(${bind(values)})`,
  text: postgresText,
  wordIndex: postgresWordIndex,
  characterCount: 'LENGTH',
  hasDecimals: true,
  asNumber: (expression) => expression,
  asFraction: (placeholder) => `CAST(${placeholder} AS double precision)`,
  dayOf: (time, seconds) => `CAST(${time} AT TIME ZONE 'UTC' + (${seconds}) * INTERVAL '1 second' AS date)`,
  periodOf: (day, period) =>
    `to_char(date_trunc('${period}', CAST(${day} AS timestamp)), '${PERIODS[period]}')`,
  sortTerm: standardSortTerm,
  keyTable: (keys, type, bind) =>
    `unnest(CAST(${bind(keys)} AS ${type === 'uuid' ? 'uuid' : 'text'}[])) _keys(_key)`,
  rowsAsJson: postgresRowsAsJson,
  seeksByRow: true,
  pageLimit: (size, bind) => bind(size),
  returnsUpdatedRows: true,
  insertsOnCondition: true,
  withoutFlush: "(SELECT set_config('synchronous_commit', 'off', true)) = 'off'",
  insertUnlessDuplicate: (into) => `INSERT INTO ${into} ON CONFLICT DO NOTHING`,
  orUpdate: onConflictUpdate,

  columnType({ type, length = DEFAULT_LENGTH, precision, scale = 0 }) {
    if (type === 'string') return `varchar(${length}) COLLATE "C"`;
    return type === 'decimal' ? `numeric(${precision}, ${scale})` : TYPES[type];
  },
  literal: (value) => (typeof value === 'string' ? quoteWith("'", value) : String(value)),
  versionQuery: 'SELECT version()',
  tableSuffix: '',
  indexesConcurrently: true,
  addsForeignKeyInline: false,
  indexesExpressions: true,
  indexesSortedText: true,
  // It is found by its column, since it may have kept its name when that column was renamed.
  dropForeignKey: (table, column) => `DO $$ DECLARE key record; BEGIN
    FOR key IN SELECT conrelid::regclass AS owner, conname FROM pg_constraint
      JOIN pg_attribute ON attrelid = conrelid AND conkey = ARRAY[attnum]
      WHERE contype = 'f' AND conrelid = ${quoteWith("'", quoteWith('"', table))}::regclass AND attname = ${quoteWith("'", column)}
    LOOP EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', key.owner, key.conname); END LOOP; END $$`,
  alterColumn: (altered) => [
    `ALTER TABLE ${altered.table} ALTER COLUMN ${altered.column} TYPE ${altered.type}`,
    ...alterNullability(altered),
  ],
  dropIndex: (index) => `DROP INDEX ${index}`,
};
