import type { Dialect } from '../sql/dialects/dialect.js';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import type { Masks } from '../policy/policy.js';
import { maskedColumn } from '../policy/to-sql.js';
import type { Source, Sql } from '../sql/sql.js';

/** The select list of an entity, and the way from a selected row to an instance. */
export interface RowReader {
  readonly selectList: string;
  readonly read: (values: unknown[]) => Row;
}

// A model belongs to one application, and so to one dialect.
const readers = new WeakMap<EntityModel, RowReader>();

export function rowReader(model: EntityModel, dialect: Dialect): RowReader {
  let reader = readers.get(model);
  if (!reader) readers.set(model, (reader = createReader(model, dialect)));
  return reader;
}

/** The select list for `read`, in which a hidden value never leaves the database. */
export function selectList(sql: Sql, source: Source, masks: Masks): string {
  const { dialect } = sql;
  if (masks.size === 0) return rowReader(source.model, dialect).selectList;
  return [...source.model.columns.values()]
    .map((column) => dialect.selected(maskedColumn(sql, source, column, masks.get(column)), column))
    .join(', ');
}

function createReader(model: EntityModel, dialect: Dialect): RowReader {
  const table = dialect.quote(model.name);
  const columns = [...model.columns.values()].map((column, index) => ({
    column,
    index,
    convert: dialect.fromDatabase[column.type],
  }));
  return {
    selectList: columns
      .map(({ column }) => dialect.selected(`${table}.${dialect.quote(column.name)}`, column))
      .join(', '),
    read(values) {
      const row = new model.entity() as Row & Fields;
      for (const { column, index, convert } of columns) {
        const value = values[index];
        row[column.property] = convert && value !== null ? convert(value as never, column) : value;
      }
      return row;
    },
  };
}
