import type { Dialect, Statement } from '../sql/dialects/dialect.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { Sql } from '../sql/sql.js';
import type { Predicate } from '../policy/predicate.js';
import { toSql } from '../policy/to-sql.js';

// SQLite binds 32,766 values at most.
const MAX_VALUES = 32_000;
const MAX_ROWS = 256;

/** What to do with a row whose `key` is taken: give the `changed` columns to the row that has it. */
export interface OnDuplicate {
  readonly key: readonly ColumnModel[];
  readonly changed: readonly ColumnModel[];
  /** Leaves that row alone unless one of these differs. */
  readonly compared?: readonly ColumnModel[];
}

/** Each statement has a power of two of rows, so that any number of them shares a few prepared shapes. */
export function* insertStatements(
  dialect: Dialect,
  model: EntityModel,
  rows: readonly Fields[],
  onDuplicate?: OnDuplicate,
): Generator<Statement> {
  const { columns, into } = headOf(dialect, model);
  const names = (some: readonly ColumnModel[]): string[] => some.map(({ name }) => dialect.quote(name));
  const unlessSame = onDuplicate?.compared && {
    table: dialect.quote(model.name),
    compared: names(onDuplicate.compared),
  };
  const ending = onDuplicate
    ? dialect.orUpdate(names(onDuplicate.key), names(onDuplicate.changed), unlessSame)
    : '';
  for (let done = 0; done < rows.length;) {
    const size =
      2 ** Math.floor(Math.log2(Math.min(rows.length - done, MAX_ROWS, MAX_VALUES / columns.length)));
    const sql = new Sql(dialect);
    const tuples = rows
      .slice(done, (done += size))
      .map((row) => `(${columns.map((column) => sql.value(column, row[column.property])).join(', ')})`);
    yield sql.statement(`${into} VALUES ${tuples.join(', ')}${ending}`);
  }
}

/** A row that must exist for another to be inserted. */
export interface Referred {
  readonly target: EntityModel;
  readonly rows: Predicate;
}

/** Inserts the row if each that it refers to is found, and otherwise matches none. */
export function conditionalInsert(
  dialect: Dialect,
  model: EntityModel,
  row: Fields,
  referred: readonly Referred[],
): Statement {
  const { columns, into } = headOf(dialect, model);
  const sql = new Sql(dialect);
  const values = columns.map((column) => sql.value(column, row[column.property]));
  const found = referred.map(({ target, rows }) => {
    const source = sql.nested(target);
    return `EXISTS (SELECT 1 FROM ${sql.from(source)} WHERE ${toSql(sql, source, rows)})`;
  });
  return sql.statement(`${into} SELECT ${values.join(', ')} WHERE ${found.join(' AND ')}`);
}

interface Head {
  readonly columns: readonly ColumnModel[];
  readonly into: string;
}

const heads = new WeakMap<EntityModel, Head>();

function headOf(dialect: Dialect, model: EntityModel): Head {
  let head = heads.get(model);
  if (!head) {
    const columns = [...model.columns.values()];
    const names = columns.map(({ name }) => dialect.quote(name)).join(', ');
    heads.set(model, (head = { columns, into: `INSERT INTO ${dialect.quote(model.name)} (${names})` }));
  }
  return head;
}
