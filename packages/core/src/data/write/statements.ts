import { LysError } from '../../errors/lys-error.js';
import type { Fields } from '../model/entity-model.js';
import { among, type Predicate } from '../policy/predicate.js';
import { readsTable, toSql } from '../policy/to-sql.js';
import { MAX_BATCH } from '../query/batches.js';
import type { Statement } from '../sql/dialects/dialect.js';
import { type Source, Sql } from '../sql/sql.js';
import { conflictAt } from './refusals.js';
import type { Write } from './write.js';

export interface Written {
  readonly matched: number;
  /** Empty unless they were asked for. */
  readonly ids: readonly unknown[];
}

export async function run({ transaction, model }: Write, statement: Statement): Promise<number> {
  try {
    return (await transaction.write(statement)).matched;
  } catch (error) {
    throw (error instanceof LysError && error.code === 'CONFLICT' && conflictAt(model, error.cause)) || error;
  }
}

export function updateRows(
  write: Write,
  rows: Predicate,
  changes: Fields,
  withIds: boolean,
): Promise<Written> {
  return change(write, rows, withIds, (sql, source) => {
    const assignments = Object.entries(changes).map(([property, value]) => {
      const column = write.model.column(property);
      return `${sql.dialect.quote(column.name)} = ${sql.value(column, value)}`;
    });
    return `UPDATE ${sql.from(source)} SET ${assignments.join(', ')}`;
  });
}

export function deleteRows(write: Write, rows: Predicate, withIds: boolean): Promise<Written> {
  return change(write, rows, withIds, (sql, source) => `DELETE FROM ${sql.from(source)}`);
}

type Head = (sql: Sql, source: Source) => string;

async function change(write: Write, rows: Predicate, withIds: boolean, head: Head): Promise<Written> {
  const { store, transaction, model } = write;
  const statement = (start: Head, condition: Predicate, suffix = ''): Statement => {
    const sql = new Sql(store.dialect);
    const source = sql.root(model);
    return sql.statement(`${start(sql, source)} WHERE ${toSql(sql, source, condition)}${suffix}`);
  };
  // MySQL refuses a sub-query on the table that is being changed, and SQLite's would see the changes so far.
  if (!withIds && !readsTable(rows, model))
    return { matched: await run(write, statement(head, rows)), ids: [] };

  const selectIds: Head = (sql, source) => `SELECT ${sql.column(source, model.id)} FROM ${sql.from(source)}`;
  const ids = (await transaction.write(statement(selectIds, rows, store.dialect.forUpdate))).rows.flat();
  for (let done = 0; done < ids.length; done += MAX_BATCH)
    await run(write, statement(head, among(model.id, ids.slice(done, done + MAX_BATCH))));
  return { matched: ids.length, ids };
}
