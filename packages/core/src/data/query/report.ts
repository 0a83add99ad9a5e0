import type { Context } from '../../access/context.js';
import type { Dialect, Result } from '../sql/dialects/dialect.js';
import { bindable, recordsOf } from '../sql/raw-sql.js';
import { Sql } from '../sql/sql.js';
import { textOf, type Token, tokensOf } from '../sql/tokens.js';
import type { Store } from '../store.js';
import { Query } from './query.js';
import { checkReport, TABLE, VALUE } from './report-check.js';
import { rowReader } from './row-reader.js';
import { type Selection, Tables } from './tables.js';

/** A template tag for a SELECT. A query becomes a table of its rows, and any other value is bound. */
export type Report = <Result = Record<string, unknown>>(
  text: TemplateStringsArray,
  ...values: unknown[]
) => Promise<Result[]>;

export function reportFor(store: Store, ctx: Context): Report {
  const { dialect, models } = store;
  return async <Result>(parts: TemplateStringsArray, ...values: unknown[]) => {
    // A mark for each value, so that one inside quotes or a comment is noticed.
    const tokens = tokensOf(
      parts.reduce((text, part, at) => text + (values[at - 1] instanceof Query ? TABLE : VALUE) + part),
    );
    checkReport(tokens, values.length, (name) => !!models.find(name.toLowerCase()));

    const sql = new Sql(dialect);
    const spell = ({ kind, value }: Token): string | undefined => {
      if (kind === 'name') return dialect.quote(value);
      if (kind !== 'mark' || (value !== TABLE && value !== VALUE)) return undefined;
      const next = values.shift();
      return next instanceof Query ? tableOf(sql, next.selection) : bound(sql, next);
    };
    return recordsOf(alike(dialect, await store.read(ctx, sql.statement(textOf(tokens, spell))))) as Result[];
  };
}

/** A list is one value for each item, as `IN (…)` takes it. */
function bound(sql: Sql, value: unknown): string {
  if (typeof value === 'function')
    throw new Error(
      `A report is given ${value.name}. For a table, write \${database.query(ctx, ${value.name})} t.`,
    );
  const items = [value].flat();
  if (items.length === 0) throw new Error('A report is given an empty list, which SQL cannot write.');
  const { dialect } = sql;
  const written = items.map((item) => {
    const placeholder = sql.bind(bindable(dialect, item));
    const isFraction = typeof item === 'number' && !Number.isInteger(item);
    return isFraction && dialect.asFraction ? dialect.asFraction(placeholder) : placeholder;
  });
  return written.join(', ');
}

function tableOf(sql: Sql, selection: Selection): string {
  const { dialect } = sql;
  const tables = new Tables(sql, selection);
  const columns = rowReader(selection.model, dialect, selection.added).columns.map(
    (column) =>
      `${dialect.asNumber(tables.shown({ relations: [], column }), column)} AS ${dialect.quote(column.name)}`,
  );
  return `(SELECT ${columns.join(', ')} ${tables.clauses()})`;
}

/** On every database, a count is a number, a time is ISO text, and a sum of decimals shows no trace of having been doubles. */
function alike({ hasDecimals }: Dialect, result: Result): Result {
  const converters = result.converters?.() ?? [];
  const convert = (value: unknown, index: number): unknown => {
    if (value instanceof Date) return value.toISOString();
    if (typeof value === 'number' && !hasDecimals && !Number.isInteger(value))
      return Number(value.toPrecision(15));
    return value !== null && converters[index] ? converters[index](value as never) : value;
  };
  return { ...result, rows: result.rows.map((row) => row.map(convert)) };
}
