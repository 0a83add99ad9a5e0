import type { Viewer } from '../../access/viewer.js';
import type { ColumnKey, Related, RelationKey } from '../model/base-entities.js';
import { type EntityModel, hasOrder, type TextOrder, textOrderOf } from '../model/entity-model.js';
import { type ColumnPath, nameOfPath, valuePath } from './paths.js';

/** One key of an order: `{ priority: 'desc' }` or, through a to-one relation, `{ team: { name: 'asc' } }`. */
export type SortKey<E> = {
  readonly [K in ColumnKey<E>]?: NonNullable<E[K]> extends string | number | boolean | Date
    ? 'asc' | 'desc'
    : 'asc' | 'desc' | SortKey<NonNullable<E[K]>>;
} & { readonly [K in RelationKey<E>]?: E[K] extends readonly unknown[] ? never : SortKey<Related<E[K]>> };

export interface OrderKey extends ColumnPath {
  readonly descending: boolean;
  /** Without it, text is ordered by code point. */
  readonly text?: TextOrder;
  /** For an order that has no cursors. By default NULL is the greatest value. */
  readonly nulls?: 'first' | 'last';
}

export interface Order {
  /** The last is the id, which breaks ties. */
  readonly keys: readonly OrderKey[];
  /** By which a cursor is known to belong to it. */
  readonly name: string;
  /** Whose rules say what the keys show, if not those of the query's own context. */
  readonly viewer?: Viewer;
}

export function orderKey(
  model: EntityModel,
  path: string,
  descending: boolean,
  asPeopleExpect: boolean,
): OrderKey {
  const found = valuePath(model, path);
  if (!hasOrder(found.column))
    throw new Error(`${path} is JSON or may be over 255 characters, so it has no order.`);
  return { ...found, descending, text: asPeopleExpect ? textOrderOf(found.column) : undefined };
}

const byId = new WeakMap<EntityModel, Order>();

export function orderById(model: EntityModel): Order {
  let order = byId.get(model);
  if (!order) byId.set(model, (order = orderOf(model, [orderKey(model, 'id', false, false)])));
  return order;
}

export function orderOf(model: EntityModel, chosen: readonly OrderKey[], viewer?: Viewer): Order {
  const last = chosen.at(-1);
  if (!last) return orderById(model);
  const isId = ({ relations, column, text }: OrderKey): boolean =>
    relations.length === 0 && column === model.id && !text;
  const keys = [...chosen, { relations: [], column: model.id, descending: last.descending }];
  const names = chosen.map((key) => `${key.descending ? '-' : '+'}${nameOfPath(key)}${key.text ? '~' : ''}`);
  return { keys: keys.slice(0, keys.findIndex(isId) + 1), name: model.name + names.join(''), viewer };
}

/** A key whose values the order's cursors would show to a caller who may not read them. */
export function exposedBy(
  { keys, viewer: own }: Order,
  model: EntityModel,
  viewer: Viewer,
): string | undefined {
  const mayBeHidden = ({ relations, column }: OrderKey): boolean =>
    (relations.at(-1)?.target ?? model).policy.mayHide(column) ||
    relations.some((step) => step.source.policy.mayHideTarget(step) || step.source.policy.mayHide(step.from));
  const key = keys.find(
    (each) => each.column.unselected ?? ((own ?? viewer).ignoresRules && mayBeHidden(each)),
  );
  return key && nameOfPath(key);
}

export function reversed(order: Order): Order {
  return { ...order, keys: order.keys.map((key) => ({ ...key, descending: !key.descending })) };
}

export function readSortKeys(model: EntityModel, keys: readonly object[], prefix = ''): OrderKey[] {
  return keys.flatMap(Object.entries).flatMap(([property, direction]: [string, unknown]) => {
    if (typeof direction === 'object' && direction)
      return readSortKeys(model, [direction], `${prefix}${property}.`);
    if (direction !== 'asc' && direction !== 'desc')
      throw new Error(`The direction of ${prefix}${property} must be 'asc' or 'desc'.`);
    return orderKey(model, prefix + property, direction === 'desc', true);
  });
}
