import { fromScaledInteger, toScaledInteger } from '../../model/decimal.js';
import { quoteWith } from '../tokens.js';
import {
  alterNullability,
  type Dialect,
  errorCode,
  type Fault,
  onConflictUpdate,
  paddedList,
  type Period,
  standardSortTerm,
} from './dialect.js';
import { connectToSqlite } from './sqlite-connection.js';
import { redefineInSqlite } from './sqlite-redefine.js';
import { sqliteText } from './sqlite-text.js';

const FAULTS: Record<string, Fault> = {
  SQLITE_CONSTRAINT_UNIQUE: 'duplicate',
  SQLITE_CONSTRAINT_PRIMARYKEY: 'duplicate',
  SQLITE_CONSTRAINT_FOREIGNKEY: 'foreign-key',
  SQLITE_CONSTRAINT_CHECK: 'check',
  SQLITE_BUSY: 'unavailable',
  SQLITE_FULL: 'disk-full',
};

const PERIODS: Record<Period, (day: string) => string> = {
  day: (day) => day,
  week: (day) => `date(${day}, '-6 days', 'weekday 1')`,
  month: (day) => `substr(${day}, 1, 7)`,
  year: (day) => `substr(${day}, 1, 4)`,
};

export const sqlite: Dialect = {
  name: 'sqlite',
  connect: connectToSqlite,
  faultOf(error) {
    const { message = '' } = (error ?? {}) as Partial<Error>;
    if (message.startsWith('no such table')) return 'missing-table';
    const code = errorCode(error);
    if (code.startsWith('SQLITE_READONLY')) return 'read-only';
    return /^SQLITE_(IOERR|CANTOPEN)/.test(code) ? 'unavailable' : FAULTS[code];
  },

  singleWriter: true,
  hasStoredFunctions: false,
  // This takes the file's write lock, which stands in for row locks and for the boot lock.
  begin: 'BEGIN IMMEDIATE',
  forUpdate: '',
  bootLock: () => ({}),
  skipLocked: '',
  // The file is on this machine.
  timeIn: (seconds, bind) => bind(new Date(Date.now() + seconds * 1000).toISOString()),

  quote: (identifier) => quoteWith('"', identifier),
  placeholder: () => '?',
  // SQLite has no decimal type. Scaled integers are exact, and sort and add up as numbers.
  toDatabase: {
    decimal: toScaledInteger,
    timestamp: (value: Date) => value.toISOString(),
    json: (value) => JSON.stringify(value),
    boolean: Number,
  },
  fromDatabase: {
    decimal: (value: string, { scale = 0 }) => fromScaledInteger(value, scale),
    timestamp: (value: string) => new Date(value),
    json: (value: string) => JSON.parse(value) as unknown,
    boolean: Boolean,
  },
  selected: (expression, { type }) => (type === 'decimal' ? `CAST(${expression} AS TEXT)` : expression),
  isAmong: paddedList,
  text: sqliteText,
  characterCount: 'LENGTH',
  hasDecimals: false,
  asNumber: (expression, { type, scale = 0 }) =>
    type === 'decimal' ? `CAST(${expression} / 1${'0'.repeat(scale)}.0 AS REAL)` : expression,
  dayOf: (time, seconds) => `date(${time}, (${seconds}) || ' seconds')`,
  periodOf: (day, period) => PERIODS[period](day),
  sortTerm: standardSortTerm,
  seeksByRow: true,
  pageLimit: (size, bind) => bind(size),
  returnsUpdatedRows: true,
  insertUnlessDuplicate: (into) => `INSERT INTO ${into} ON CONFLICT DO NOTHING`,
  orUpdate: onConflictUpdate,

  columnType({ type }) {
    if (type === 'float') return 'REAL';
    return ['integer', 'bigint', 'boolean', 'decimal'].includes(type) ? 'INTEGER' : 'TEXT';
  },
  literal: (value) => (typeof value === 'string' ? quoteWith("'", value) : String(value)),
  versionQuery: 'SELECT sqlite_version()',
  tableSuffix: ' STRICT',
  addsForeignKeyInline: true,
  indexesExpressions: true,
  indexesSortedText: false,
  redefine: redefineInSqlite,
  alterColumn(altered) {
    const { table, column, before, after } = altered;
    const zeros = '0'.repeat((after.scale ?? 0) - (before.scale ?? 0));
    return [
      ...(zeros ? [`UPDATE ${table} SET ${column} = ${column} * 1${zeros}`] : []),
      ...alterNullability(altered),
    ];
  },
  dropIndex: (index) => `DROP INDEX ${index}`,
};
