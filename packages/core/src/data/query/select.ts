import type { EntityModel } from '../model/entity-model.js';
import { fixedBy } from '../policy/evaluate.js';
import type { Masks } from '../policy/policy.js';
import { all, ALWAYS, isNull, NEVER, not, type Predicate } from '../policy/predicate.js';
import { maskedColumn, toSql } from '../policy/to-sql.js';
import type { Source, Sql } from '../sql/sql.js';
import type { Order, Position } from './cursor.js';
import { selectList } from './row-reader.js';

/** Which rows a statement reads, and what it may show of them. */
export interface Selection {
  /** What the policy allows. */
  readonly readable: Predicate;
  readonly filter: Predicate;
  readonly masks: Masks;
}

/** A stretch of rows in an order. NULL, and so a hidden value, sorts after every value. The id breaks ties. */
export interface Stretch {
  readonly order: Order;
  readonly after?: Position;
  readonly before?: Position;
  readonly limit?: number;
  readonly isPage?: boolean;
}

export function selectStretch(sql: Sql, model: EntityModel, selection: Selection, stretch: Stretch): string {
  const { readable, filter, masks } = selection;
  const { order, limit } = stretch;
  const { column, descending } = order;
  const { seeksByRow } = sql.dialect;
  const source = sql.root(model);
  const [value, id] = [sql.column(source, column), sql.column(source, model.id)];
  const keys = column === model.id ? [id] : [value, id];
  const [lower, upper] = descending ? [stretch.before, stretch.after] : [stretch.after, stretch.before];

  // Given `client_id = ?`, MariaDB may walk a large client's rows from the first instead of seeking to the
  // cursor. It seeks when the client is a range, and leads the order.
  const tenant = !seeksByRow && stretch.isPage ? tenantOf(sql, source, readable) : [];
  sql.asRange = tenant[0];

  const list = (): string => selectList(sql, source, masks);
  const ending = (sortKeys: string[]): string =>
    ` ORDER BY ${sortKeys.map((key) => (descending ? `${key} DESC` : key)).join(', ')}` +
    (limit === undefined ? '' : ` LIMIT ${sql.dialect.pageLimit(limit, sql.bind)}`);
  const select = (
    columns: string,
    rows: Predicate,
    [from, to]: (Position | undefined)[],
    sortKeys = keys,
  ): string => {
    let condition = toSql(sql, source, all(readable, filter, rows));
    if (from) condition = `(${condition}) AND (${beyond(sql, source, order, '>', from)})`;
    if (to) condition = `(${condition}) AND (${beyond(sql, source, order, '<', to)})`;
    return `SELECT ${columns} FROM ${sql.from(source)} WHERE ${condition}${ending([...tenant, ...sortKeys])}`;
  };
  const mask = masks.get(column);
  const hasValue = all(mask ?? ALWAYS, not(isNull(column)));
  // A cursor may be from a time when the viewer could not read the column.
  const amongNulls = (position?: Position): boolean => position?.value === null;
  if (hasValue === ALWAYS && !amongNulls(lower) && !amongNulls(upper))
    return select(list(), ALWAYS, [lower, upper]);

  // The databases disagree on where NULL sorts, and a condition that spans values and NULLs cannot seek
  // in an index. So each of the two is read by its own seek.
  const values = (columns: string): string =>
    select(columns, hasValue, [lower, amongNulls(upper) ? undefined : upper]);
  // PostgreSQL needs the column in the order to use its index, and MariaDB needs it left out.
  const nulls = (columns: string): string =>
    select(
      columns,
      not(hasValue),
      [amongNulls(lower) ? lower : undefined, upper],
      seeksByRow && !mask ? keys : [id],
    );
  const [hasValues, hasNulls] = [!amongNulls(lower), !upper || amongNulls(upper)];
  if (!hasNulls) return hasValues ? values(list()) : select(list(), NEVER, []);
  if (!hasValues) return nulls(list());
  const shown = (): string => maskedColumn(sql, source, column, mask);
  return (
    `SELECT ${list()} FROM (SELECT * FROM (${values('*')}) _values UNION ALL SELECT * FROM (${nulls('*')}) _nulls) ` +
    `${source.alias}${ending([`${shown()} IS NULL`, shown(), id])}`
  );
}

/** The client or the owner, if the policy holds it to one value. */
function tenantOf(sql: Sql, source: Source, readable: Predicate): string[] {
  const [{ client, owner }, fixed] = [source.model.policy.placement, fixedBy(readable)];
  const column = [client, owner].find((each) => each && each.property in fixed);
  return column ? [sql.column(source, column)] : [];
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
