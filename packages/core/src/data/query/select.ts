import type { ColumnModel } from '../model/entity-model.js';
import type { Order, Position } from './cursor.js';
import { rowReader } from './row-reader.js';
import { allOf, NEVER, type Source, type Sql } from './sql.js';

/** A stretch of rows in an order. NULL sorts after every value, and the id breaks ties. */
export interface Stretch {
  readonly order: Order;
  readonly after?: Position;
  readonly before?: Position;
  readonly limit?: number;
  /** The column that the scope holds to one value, if there is one. */
  readonly tenant?: ColumnModel;
}

/** `filter` writes the scope and the app's conditions, and may be asked to more than once. */
export function selectStretch(sql: Sql, source: Source, filter: () => string, stretch: Stretch): string {
  const { order, limit } = stretch;
  const { column, descending } = order;
  const { model } = source;
  const { seeksByRow } = sql.dialect;
  const [value, id] = [sql.column(source, column), sql.column(source, model.id)];
  const keys = column === model.id ? [id] : [value, id];
  const { selectList } = rowReader(model, sql.dialect);
  const [lower, upper] = descending ? [stretch.before, stretch.after] : [stretch.after, stretch.before];

  // Given `client_id = ?`, MariaDB may walk a large client's rows from the first instead of seeking to the
  // cursor. It seeks when the client is a range, and leads the order.
  const tenant = !seeksByRow && stretch.tenant ? [sql.column(source, stretch.tenant)] : [];
  sql.asRange = tenant[0];

  const ending = (sortKeys: string[]): string =>
    ` ORDER BY ${sortKeys.map((key) => (descending ? `${key} DESC` : key)).join(', ')}` +
    (limit === undefined ? '' : ` LIMIT ${sql.dialect.pageLimit(limit, sql.bind)}`);
  const select = (list: string, conditions: () => string[], sortKeys = keys): string =>
    `SELECT ${list} FROM ${sql.from(source)} WHERE ${allOf([filter(), ...conditions()])}${ending([...tenant, ...sortKeys])}`;
  const bounds = (from?: Position, to?: Position): string[] => [
    ...(from ? [beyond(sql, source, order, '>', from)] : []),
    ...(to ? [beyond(sql, source, order, '<', to)] : []),
  ];
  if (!column.nullable) return select(selectList, () => bounds(lower, upper));

  // The databases disagree on where NULL sorts, and a condition that spans values and NULLs cannot seek
  // in an index. So each of the two is read by its own seek.
  const amongNulls = (position?: Position): boolean => position?.value === null;
  const values = (list: string): string =>
    select(list, () => [`${value} IS NOT NULL`, ...bounds(lower, amongNulls(upper) ? undefined : upper)]);
  // PostgreSQL needs the column in the order to use its index, and MariaDB needs it left out.
  const nulls = (list: string): string =>
    select(
      list,
      () => [`${value} IS NULL`, ...bounds(amongNulls(lower) ? lower : undefined, upper)],
      seeksByRow ? keys : [id],
    );
  const [hasValues, hasNulls] = [!amongNulls(lower), !upper || amongNulls(upper)];
  if (!hasNulls) return hasValues ? values(selectList) : select(selectList, () => [NEVER]);
  if (!hasValues) return nulls(selectList);
  const union = `SELECT * FROM (${values('*')}) _values UNION ALL SELECT * FROM (${nulls('*')}) _nulls`;
  return `SELECT ${selectList} FROM (${union}) ${source.alias}${ending([`${value} IS NULL`, ...keys])}`;
}

function beyond(
  sql: Sql,
  source: Source,
  { column }: Order,
  operator: '<' | '>',
  position: Position,
): string {
  const key = source.model.id;
  const [value, id] = [sql.column(source, column), sql.column(source, key)];
  const boundValue = (): string => sql.value(column, position.value);
  const boundId = (): string => sql.value(key, position.id);
  if (column === key || position.value === null) return `${id} ${operator} ${boundId()}`;
  return sql.dialect.seeksByRow
    ? `(${value}, ${id}) ${operator} (${boundValue()}, ${boundId()})`
    : `${value} ${operator} ${boundValue()} OR (${value} = ${boundValue()} AND ${id} ${operator} ${boundId()})`;
}
