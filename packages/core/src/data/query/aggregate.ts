import type { Context } from '../../access/context.js';
import type { Viewer } from '../../access/viewer.js';
import { tooComplex } from '../../config/too-complex.js';
import { LysError } from '../../errors/lys-error.js';
import { averageOf, fromScaledInteger } from '../model/decimal.js';
import { type ColumnModel, type EntityModel, type Fields, textOrderOf } from '../model/entity-model.js';
import type { Dialect } from '../sql/dialects/dialect.js';
import { fromDatabase, toDatabase } from '../sql/dialects/dialects.js';
import { sortedBy } from '../sql/sorted.js';
import { Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { type Selection, Tables } from './tables.js';
import { type Offset, TimeZone } from './time-zones.js';
import { type Group, type Measure, MEASURES } from './totals.js';

export interface TotalsRequest extends Partial<Record<Measure, readonly ColumnModel[]>> {
  readonly groups: readonly Group[];
  readonly timeZone?: string;
  /** Whose rules say which values count, if not those of the selection's own viewer. */
  readonly viewer?: Viewer;
}

export type AnyTotal = { key: Fields; count: number } & Record<Measure, Fields>;

// Each year adds its changes of the clock to the statement.
const MAX_YEARS = 200;

/** The totals of each parent's rows or, for a selection with no parents, one list. Only to-one relations are joined. */
export async function aggregate(
  store: Store,
  ctx: Context,
  selection: Selection,
  request: TotalsRequest,
): Promise<AnyTotal[][]> {
  const { dialect, limits } = store;
  const { parents } = selection;
  const { groups } = request;
  const offsets = await offsetsFor(store, ctx, selection, request);
  const measured = MEASURES.flatMap((measure) =>
    (request[measure] ?? []).map((column) => ({ measure, column })),
  );
  const columns = [...new Set(measured.map(({ column }) => column))];

  const sql = new Sql(dialect);
  const tables = new Tables(sql, selection, groups, request.viewer);
  const values = [
    ...groups.map(
      (group, index) =>
        `${tables.shown(group, (column) => keyOf(dialect, column, group, offsets))} AS _key${index}`,
    ),
    ...columns.map((column, index) => `${tables.shown({ relations: [], column })} AS _value${index}`),
    `${tables.parentKey} AS _parent`,
  ];
  const keys = groups.map((_group, index) => `_key${index}`);
  const results = [
    parents ? '_parent' : 'NULL',
    'COUNT(*)',
    ...groups.map(({ column, period }, index) =>
      period ? `_key${index}` : dialect.selected(`_key${index}`, column),
    ),
    ...measured.flatMap(({ measure, column }) => {
      const value = `_value${columns.indexOf(column)}`;
      // An average is worked out from the exact sum, which each database would round in its own way.
      return [
        dialect.selected(`${measure === 'avg' ? 'SUM' : measure.toUpperCase()}(${value})`, column),
        `COUNT(${value})`,
      ];
    }),
  ];
  const grouped = [...(parents ? ['_parent'] : []), ...keys];
  const most = parents ? limits.cost : limits.groups;
  const text =
    `SELECT ${results.join(', ')} FROM (SELECT ${values.join(', ')} ${tables.clauses()}) _rows` +
    (grouped.length > 0 ? ` GROUP BY ${grouped.join(', ')}` : '') +
    (groups.length > 0 ? ` ORDER BY ${orderOf(dialect, groups)} LIMIT ${most + 1}` : '');
  sql.isAdHoc ||= groups.length > 0;
  const { rows } = await store.read(ctx, sql.statement(text));
  if (groups.length > 0 && parents && rows.length > most)
    throw tooComplex('The totals have too many groups', limits, 'cost');

  const totalOf = ([, count = 0, ...rest]: readonly unknown[]): AnyTotal => {
    const total: AnyTotal = { key: {}, count: Number(count), sum: {}, avg: {}, min: {}, max: {} };
    for (const { name, column, period } of groups) {
      const key = rest.shift();
      total.key[name] = period ? key : transformed(column, fromDatabase(dialect, column, key));
    }
    for (const { measure, column } of measured)
      total[measure][column.property] = measureOf(
        dialect,
        measure,
        column,
        rest.shift() ?? null,
        Number(rest.shift()),
      );
    return total;
  };
  const byParent = new Map((parents?.keys ?? [null]).map((key): [unknown, AnyTotal[]] => [key, []]));
  for (const row of rows) {
    if ((byParent.get(row[0])?.push(totalOf(row)) ?? 0) > limits.groups)
      throw tooComplex('The total has too many groups', limits, 'groups');
  }
  return [...byParent.values()].map((totals) =>
    totals.length > 0 || groups.length > 0 ? totals : [totalOf([])],
  );
}

function transformed({ transformer }: ColumnModel, value: unknown): unknown {
  return transformer && value !== null ? transformer.from(value) : value;
}

function measureOf(
  dialect: Dialect,
  measure: Measure,
  column: ColumnModel,
  selected: unknown,
  count: number,
): unknown {
  const { type, scale = 0 } = column;
  if (selected === null) {
    const zero = type === 'decimal' ? fromScaledInteger('0', scale) : 0;
    return measure === 'sum' ? transformed(column, zero) : null;
  }
  const read = fromDatabase(dialect, column, selected);
  const value = ['integer', 'bigint', 'float'].includes(type) ? Number(read) : read;
  if (measure !== 'avg') return transformed(column, value);
  return transformed(
    column,
    type === 'decimal' ? averageOf(value as string, scale, count) : (value as number) / count,
  );
}

function keyOf(
  dialect: Dialect,
  column: string,
  { period, column: { type } }: Group,
  offsets: readonly Offset[],
): string {
  if (!period) return column;
  const changes = offsets.slice(1).map(({ from }, index) => {
    const instant = dialect.literal(toDatabase(dialect, { type: 'timestamp' }, from));
    return `WHEN ${column} < ${instant} THEN ${offsets[index]?.seconds}`;
  });
  const last = String(offsets.at(-1)?.seconds ?? 0);
  const seconds = changes.length > 0 ? `CASE ${changes.join(' ')} ELSE ${last} END` : last;
  return dialect.periodOf(type === 'timestamp' ? dialect.dayOf(column, seconds) : column, period);
}

function orderOf(dialect: Dialect, groups: readonly Group[]): string {
  const terms = groups.map(({ column }, index) => {
    const [key, order] = [`_key${index}`, textOrderOf(column)];
    return dialect.sortTerm({
      value: () => (order ? sortedBy(dialect, key, order) : key),
      descending: false,
      nulls: 'last',
    });
  });
  return terms.join(', ');
}

/** How the zone's clocks changed in the years that the grouped times have. */
async function offsetsFor(
  store: Store,
  ctx: Context,
  selection: Selection,
  request: TotalsRequest,
): Promise<Offset[]> {
  const { groups, timeZone, viewer } = request;
  const zone = timeZone === undefined ? undefined : new TimeZone(timeZone);
  if (!zone || zone.name === 'UTC') return [];
  const years = new Set<number>();
  for (const group of groups.filter(({ period, column }) => period && column.type === 'timestamp')) {
    const sql = new Sql(store.dialect);
    const tables = new Tables(sql, selection, [group], viewer);
    const year = tables.shown(group, (column) =>
      keyOf(sql.dialect, column, { ...group, period: 'year' }, []),
    );
    const { rows } = await store.read(
      ctx,
      sql.statement(`SELECT DISTINCT ${year} ${tables.clauses()} LIMIT ${MAX_YEARS + 2}`),
    );
    for (const [found] of rows) if (found !== null) years.add(Number(found));
  }
  if (years.size > MAX_YEARS) throw tooManyYears(selection.model);
  return zone.offsetsIn([...years]);
}

function tooManyYears({ label }: EntityModel): LysError {
  return new LysError(
    'QUERY_TOO_COMPLEX',
    `A total by ${label} dates in a time zone covers ${MAX_YEARS} years at most. Filter it.`,
  );
}
