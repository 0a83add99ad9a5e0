import { LysError } from '../../errors/lys-error.js';
import type { Fields } from '../model/entity-model.js';
import { among, type Predicate } from '../policy/predicate.js';
import { readsTable, toSql } from '../policy/to-sql.js';
import { MAX_BATCH } from '../query/batches.js';
import { selectWhere } from '../query/look-ups.js';
import { rowReader } from '../query/row-reader.js';
import type { Statement } from '../sql/dialects/dialect.js';
import { type Source, Sql } from '../sql/sql.js';
import { refusalFor } from './refusals.js';
import type { Write } from './write.js';

export interface Written {
  readonly matched: number;
  /** Empty unless they were asked for. */
  readonly ids: readonly unknown[];
}

export async function run(
  { transaction, model, progress }: Write,
  statement: Statement,
  isLast = false,
): Promise<number> {
  try {
    const { matched } = await (isLast ? transaction.writeLast(statement) : transaction.write(statement));
    progress.hasWritten ||= matched > 0;
    return matched;
  } catch (error) {
    throw (error instanceof LysError && refusalFor(model, error)) || error;
  }
}

/** A versioned row's version goes up with it. */
export function updateRows(
  write: Write,
  rows: Predicate,
  changes: Fields,
  withIds: boolean,
): Promise<Written> {
  const { model } = write;
  return change(write, rows, withIds, (sql, source) => {
    const assignments = Object.entries(changes).map(([property, value]) => {
      const column = model.column(property);
      return `${sql.dialect.quote(column.name)} = ${sql.value(column, value)}`;
    });
    const version = model.version && sql.dialect.quote(model.version.name);
    // It starts again where an integer ends, so that no row becomes impossible to change.
    if (version) assignments.push(`${version} = COALESCE(${version}, 0) % 2147483647 + 1`);
    return `UPDATE ${sql.from(source)} SET ${assignments.join(', ')}`;
  });
}

export function deleteRows(write: Write, rows: Predicate, withIds: boolean): Promise<Written> {
  return change(write, rows, withIds, (sql, source) => `DELETE FROM ${sql.from(source)}`);
}

/** Locks some rows until the transaction ends. */
export async function lockIds(write: Write, rows: Predicate): Promise<unknown[]> {
  const { store, transaction, model } = write;
  const selectIds: Head = (sql, source) => `SELECT ${sql.column(source, model.id)} FROM ${sql.from(source)}`;
  return (await transaction.write(statementOn(write, selectIds, rows, store.dialect.forUpdate))).rows.flat();
}

/** Some rows with all their columns, as they are stored. */
export async function storedRows({ store, ctx, model }: Write, ids: readonly unknown[]): Promise<Fields[]> {
  const { selectList, stored } = rowReader(model, store.dialect, [...model.columns.values()]);
  return (await selectWhere(store, ctx, model, () => selectList.join(', '), among(model.id, ids))).map(
    stored,
  );
}

export function* inBatches<T>(items: readonly T[]): Generator<T[]> {
  for (let done = 0; done < items.length; done += MAX_BATCH) yield items.slice(done, done + MAX_BATCH);
}

type Head = (sql: Sql, source: Source) => string;

function statementOn({ store, model }: Write, head: Head, rows: Predicate, suffix = ''): Statement {
  const sql = new Sql(store.dialect);
  const source = sql.root(model);
  return sql.statement(`${head(sql, source)} WHERE ${toSql(sql, source, rows)}${suffix}`);
}

async function change(write: Write, rows: Predicate, withIds: boolean, head: Head): Promise<Written> {
  const { model } = write;
  // MySQL refuses a sub-query on the table that is being changed, and SQLite's would see the changes so far.
  if (!withIds && !readsTable(rows, model))
    return { matched: await run(write, statementOn(write, head, rows)), ids: [] };
  const ids = await lockIds(write, rows);
  for (const some of inBatches(ids)) await run(write, statementOn(write, head, among(model.id, some)));
  return { matched: ids.length, ids };
}
