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

/** The columns that whoever asks for some rows will read. The rows may lack any other. */
export type Needed = ReadonlySet<ColumnModel>;

// Clients choose the columns, and each choice is more statements to prepare. Past this many, rows are read whole.
const MAX_NARROW_READERS = 16;

// A model belongs to one application, and so to one dialect.
const readers = new WeakMap<EntityModel, RowReader>();
const narrowReaders = new WeakMap<EntityModel, Map<string, RowReader>>();

/** `added` are the columns with `select: false` to read too. */
export function rowReader(
  model: EntityModel,
  dialect: Dialect,
  added: readonly ColumnModel[] = [],
): RowReader {
  const create = (): RowReader =>
    createReader(
      model,
      dialect,
      [...model.columns.values()].filter((column) => !column.unselected || added.includes(column)),
    );
  if (added.some(({ unselected }) => unselected)) return create();
  let reader = readers.get(model);
  if (!reader) readers.set(model, (reader = create()));
  return reader;
}

/** Reads at least the columns that `isNeeded` takes. An entity with listeners or conversions is always read whole. */
export function narrowReader(
  model: EntityModel,
  dialect: Dialect,
  isNeeded: (column: ColumnModel) => boolean,
): RowReader | undefined {
  if (!model.isPlain) return undefined;
  let [known, key] = [narrowReaders.get(model), ''];
  if (!known) narrowReaders.set(model, (known = new Map<string, RowReader>()));
  for (const column of model.columns.values()) key += isNeeded(column) ? '1' : '0';
  if (!known.has(key) && known.size < MAX_NARROW_READERS)
    known.set(key, createReader(model, dialect, [...model.columns.values()].filter(isNeeded)));
  return known.get(key);
}

/** The select list for `read`, in which a hidden value never leaves the database. */
export function selectList(
  sql: Sql,
  source: Source,
  masks: Masks,
  reader = rowReader(source.model, sql.dialect),
): readonly string[] {
  if (masks.size === 0) return reader.selectList;
  return reader.columns.map((column) =>
    sql.dialect.selected(masked(sql, source, sql.column(source, column), masks.get(column)), column),
  );
}

function createReader(model: EntityModel, dialect: Dialect, columns: readonly ColumnModel[]): RowReader {
  const table = dialect.quote(model.name);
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
