import type { ColumnKey, RelationKey } from '../model/base-entities.js';
import { type ColumnModel, type EntityModel, hasOrder, isNumber } from '../model/entity-model.js';
import type { Period } from '../sql/dialects/dialect.js';
import { type ColumnPath, valuePath } from './paths.js';

/** A column, or one of an embedded object: `cost`, `fee.amount`. */
type Measured<E> = ColumnKey<E> | `${ColumnKey<E>}.${string}`;

/** What `aggregate` computes. The number of rows always comes along. */
export interface Totals<E> {
  readonly count?: boolean;
  /** Exact for a decimal, and zero for no values. */
  readonly sum?: readonly Measured<E>[];
  /** That of a decimal has four more places. */
  readonly avg?: readonly Measured<E>[];
  readonly min?: readonly Measured<E>[];
  readonly max?: readonly Measured<E>[];
  /** In which a time has its day. Default UTC. */
  readonly timeZone?: string;
}

/** A column, one through to-one relations such as `team.name`, or a period: `{ createdAt: 'month' }`. */
export type Grouping<E> =
  | Measured<E>
  | `${RelationKey<E>}.${string}`
  | { readonly [K in ColumnKey<E>]?: 'day' | 'week' | 'month' | 'year' };

type ValueOf<E, K> = K extends keyof E ? NonNullable<E[K]> : unknown;
type Measures<E, Keys, Missing> = Keys extends readonly (infer K extends string)[]
  ? { [P in K]: ValueOf<E, P> | Missing }
  : Record<never, never>;

/** The totals of some rows. */
export interface Total<E, T extends Totals<E> = Totals<E>> {
  count: number;
  sum: Measures<E, T['sum'], never>;
  avg: Measures<E, T['avg'], null>;
  min: Measures<E, T['min'], null>;
  max: Measures<E, T['max'], null>;
}

/** What the rows of a group share. A period reads `2030`, `2030-01`, or the date of its first day. */
export type GroupKey<E, G> = {
  [Each in G as Each extends string ? Each : keyof Each]:
    (Each extends string ? ValueOf<E, Each> : string) | null;
};

/** A query's rows in groups. */
export interface Groups<E, G> {
  /** One total for each group that has rows, in the order of the keys. */
  aggregate<const T extends Totals<E>>(totals?: T): Promise<(Total<E, T> & { key: GroupKey<E, G> })[]>;
}

export const MEASURES = ['sum', 'avg', 'min', 'max'] as const;
export type Measure = (typeof MEASURES)[number];
export const PERIODS: readonly Period[] = ['day', 'week', 'month', 'year'];

export interface Group extends ColumnPath {
  /** Under which the key holds it. */
  readonly name: string;
  readonly period?: Period;
}

export const isTime = ({ type }: ColumnModel): boolean => type === 'date' || type === 'timestamp';

export function canMeasure(measure: Measure, column: ColumnModel): boolean {
  return isNumber(column) || (isTime(column) && (measure === 'min' || measure === 'max'));
}

export function measuredColumns(model: EntityModel, totals: Totals<never>): Record<Measure, ColumnModel[]> {
  const unknown = Object.keys(totals).find((key) => ![...MEASURES, 'count', 'timeZone'].includes(key));
  if (unknown)
    throw new Error(`aggregate takes count, ${MEASURES.join(', ')} and timeZone, and not ${unknown}.`);
  const columnsFor = (measure: Measure): ColumnModel[] =>
    (totals[measure] ?? []).map((property: string) => {
      const column = model.column(property);
      if (!canMeasure(measure, column)) throw new Error(`${property} is not a number.`);
      return column;
    });
  return { sum: columnsFor('sum'), avg: columnsFor('avg'), min: columnsFor('min'), max: columnsFor('max') };
}

export function groupOf(model: EntityModel, name: string, period?: Period): Group {
  const path = valuePath(model, name);
  if (!hasOrder(path.column))
    throw new Error(`${name} is JSON or may be over 255 characters, so rows are not grouped by it.`);
  if (period && !(isTime(path.column) && PERIODS.includes(period)))
    throw new Error(`${name} has no ${period}. A date or a time has a ${PERIODS.join(', a ')}.`);
  return { ...path, name, period };
}

export function readGroups(model: EntityModel, groupings: readonly (string | object)[]): Group[] {
  const groups = groupings.flatMap((grouping) =>
    typeof grouping === 'string'
      ? groupOf(model, grouping)
      : Object.entries(grouping).map(([name, period]) => groupOf(model, name, period as Period)),
  );
  const twice = groups.find(({ name }, index) => groups.findIndex((other) => other.name === name) < index);
  if (twice) throw new Error(`groupBy names ${twice.name} twice.`);
  return groups;
}
