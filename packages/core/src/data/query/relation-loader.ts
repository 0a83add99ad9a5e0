import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import type { ColumnModel, EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { evaluate, given } from '../policy/evaluate.js';
import type { Route } from '../policy/inherited.js';
import { ALWAYS, NEVER, type Predicate } from '../policy/predicate.js';
import type { Store } from '../store.js';
import { Batch, batchesOf } from './batches.js';
import { lookUpIn } from './look-ups.js';
import { orderById } from './order.js';
import { byParent, readRows } from './read-rows.js';
import type { Selection } from './tables.js';
import type { Needed } from './row-reader.js';

/** The most rows that one statement may load, and the error for more. */
export interface RowLimit {
  readonly rows: number;
  readonly error: () => Error;
}

/** How a relation's rows are read. Calls share a statement only if they give the same object, or none. */
export interface Reading {
  readonly limit?: RowLimit;
  readonly needed?: Needed;
}

type Destination = Pick<RelationModel, 'target' | 'to' | 'through'>;

const NO_ROWS: Promise<Row[]> = Promise.resolve([]);

export function loadRelation(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
): Promise<Row[] | Row | null> {
  return relatedRows(store, ctx, relation, row).then((rows) =>
    relation.many ? [...rows] : theOne(relation, rows),
  );
}

/** Rows in the trash may share the key of a one-to-one relation with the living one. */
export function theOne({ target: { deletedAt } }: RelationModel, rows: readonly Row[] = []): Row | null {
  return (deletedAt && rows.find((row) => !(row as Row & Fields)[deletedAt.property])) ?? rows[0] ?? null;
}

/** The list is shared with whoever asked for the same key. */
export function relatedRows(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
  reading?: Reading,
): Promise<readonly Row[]> {
  const key = row[relation.from.property];
  if (key === null || key === undefined) return NO_ROWS;
  return followRoute(store, ctx, relation, row, (route) =>
    batchFor(store, ctx, relation, route, reading).load(key),
  );
}

/** Calls `load` with what the relation shows from this row: its target's rows, or those of its join table. */
export function followRoute<T>(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
  load: (route: Predicate) => Promise<T>,
): Promise<T> {
  const follow = (routes: readonly Route[]): Promise<T> => {
    const route = routes[0] as Route;
    const isOpen = route.source === ALWAYS ? ALWAYS : given(route.source, row);
    if (isOpen === ALWAYS) return load(route.target);
    if (isOpen === NEVER) return follow(routes.slice(1));
    return evaluate(route.source, row, lookUpIn(store, ctx)).then((holds) =>
      holds ? load(route.target) : follow(routes.slice(1)),
    );
  };
  return follow(relation.source.policy.routes(relation.through?.toLinks ?? relation, ctx.viewer));
}

/** The rows that some keys lead to, or the SQL of one, by a route that `followRoute` gave. */
export function selectionOf(
  { viewer }: Context,
  { target: model, to, through }: Destination,
  route: Predicate,
  from: readonly unknown[] | string,
): Selection {
  const [keys, outerKey] = typeof from === 'string' ? [undefined, from] : [from];
  if (!through) return { model, viewer, readable: route, filter: ALWAYS, parents: { to, keys, outerKey } };
  const links = { toTarget: through.toTarget, readable: route };
  // The join applies the target's policy.
  return {
    model,
    viewer,
    readable: ALWAYS,
    filter: ALWAYS,
    parents: { to: through.toLinks.to, keys, outerKey, links },
  };
}

/** The readable rows whose column equals a key. Calls made together share one statement. */
export function loadBy(
  store: Store,
  ctx: Context,
  target: EntityModel,
  to: ColumnModel,
  key: unknown,
): Promise<Row[]> {
  return batchFor(store, ctx, { target, to }, target.policy.rows('read', ctx.viewer)).load(key);
}

function batchFor(
  store: Store,
  ctx: Context,
  destination: Destination,
  route: Predicate,
  reading?: Reading,
): Batch<Row[]> {
  const batches = batchesOf<Row[]>(ctx, reading ?? destination.through ?? destination.to);
  let batch = batches.get(route);
  if (!batch) {
    batch = new Batch((keys) => selectBy(store, ctx, selectionOf(ctx, destination, route, keys), reading));
    batches.set(route, batch);
  }
  return batch;
}

async function selectBy(
  store: Store,
  ctx: Context,
  selection: Selection,
  { limit, needed }: Reading = {},
): Promise<Row[][]> {
  const { model, parents } = selection;
  const found = await readRows(store, ctx, needed ? { ...selection, needed } : selection, {
    order: orderById(model),
    limit: limit && limit.rows + 1,
    selectsParent: !!parents?.links || !model.isPlain,
  });
  if (limit && found.rows.length > limit.rows) throw limit.error();
  return byParent(found, selection);
}
