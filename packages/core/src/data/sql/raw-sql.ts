import type { Dialect, Result, Statement } from './dialects/dialect.js';
import { toDatabase } from './dialects/dialects.js';
import { Sql } from './sql.js';

/** A template tag that binds what is interpolated, and gives the rows as the driver returns them. */
export type RawSql = (text: TemplateStringsArray, ...values: unknown[]) => Promise<Record<string, unknown>[]>;

export function bindable(dialect: Dialect, value: unknown): unknown {
  if (value === undefined) throw new Error('A value in raw SQL is undefined.');
  if (value instanceof Date) return toDatabase(dialect, { type: 'timestamp' }, value);
  if (typeof value === 'boolean') return toDatabase(dialect, { type: 'boolean' }, value);
  // Unprepared, mysql2 would write an object into the statement as SQL.
  if (typeof value === 'object' && value !== null)
    throw new Error('A value in raw SQL is an object or a list.');
  return value;
}

export function recordsOf({ rows, columnNames }: Result): Record<string, unknown>[] {
  const names = columnNames();
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
}

export function rawSql(dialect: Dialect, run: (statement: Statement) => Promise<Result>): RawSql {
  return async (parts, ...values) => {
    const sql = new Sql(dialect);
    const text = parts.reduce(
      (written, part, index) => written + sql.bind(bindable(dialect, values[index - 1])) + part,
    );
    return recordsOf(await run(values.length > 0 ? sql.statement(text) : { text }));
  };
}
