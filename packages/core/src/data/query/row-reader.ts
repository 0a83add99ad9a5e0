import type { Row } from '../model/base-entities.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { entityOf } from '../model/entity-values.js';
import type { Masks } from '../policy/policy.js';
import { masked } from '../policy/to-sql.js';
import type { Dialect } from '../sql/dialects/dialect.js';
import type { Source, Sql } from '../sql/sql.js';

/** The select list of an entity, and the ways from a selected row to its values and to an instance. */
export interface RowReader {
  readonly columns: readonly ColumnModel[];
  readonly selectList: readonly string[];
  readonly stored: (values: unknown[]) => Fields;
  readonly read: (values: unknown[]) => Row & Fields;
}

// A model belongs to one application, and so to one dialect.
const readers = new WeakMap<EntityModel, RowReader>();

/** `added` are the columns with `select: false` to read too. */
export function rowReader(model: EntityModel, dialect: Dialect, added?: readonly ColumnModel[]): RowReader {
  if (added?.some(({ unselected }) => unselected)) return createReader(model, dialect, added);
  let reader = readers.get(model);
  if (!reader) readers.set(model, (reader = createReader(model, dialect, [])));
  return reader;
}

/** The select list for `read`, in which a hidden value never leaves the database. */
export function selectList(
  sql: Sql,
  source: Source,
  masks: Masks,
  added?: readonly ColumnModel[],
): readonly string[] {
  const reader = rowReader(source.model, sql.dialect, added);
  if (masks.size === 0) return reader.selectList;
  return reader.columns.map((column) =>
    sql.dialect.selected(masked(sql, source, sql.column(source, column), masks.get(column)), column),
  );
}

function createReader(model: EntityModel, dialect: Dialect, added: readonly ColumnModel[]): RowReader {
  const table = dialect.quote(model.name);
  const columns = [...model.columns.values()].filter(
    (column) => !column.unselected || added.includes(column),
  );
  const readings = columns.map((column, index) => ({
    column,
    index,
    convert: dialect.fromDatabase[column.type],
  }));
  const fill = <Filled extends Fields>(row: Filled, values: unknown[]): Filled => {
    for (const { column, index, convert } of readings) {
      const value = values[index];
      (row as Fields)[column.property] = convert && value !== null ? convert(value as never, column) : value;
    }
    return row;
  };
  return {
    columns,
    selectList: columns.map((column) => dialect.selected(`${table}.${dialect.quote(column.name)}`, column)),
    stored: (values) => fill({}, values),
    read: model.isPlain
      ? (values) => fill(new model.entity() as Row & Fields, values)
      : (values) => entityOf(model, fill({}, values)),
  };
}
