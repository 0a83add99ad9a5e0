import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import type { ColumnModel, EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { evaluate, given } from '../policy/evaluate.js';
import type { Route } from '../policy/inherited.js';
import { all, ALWAYS, among, NEVER, type Predicate } from '../policy/predicate.js';
import { Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { Batch, batchesOf } from './batches.js';
import { noteMasked } from './hidden-values.js';
import { lookUpIn } from './look-ups.js';
import { rowReader } from './row-reader.js';
import { selectStretch } from './select.js';

/** The most rows that one statement may load, and the error for more. */
export interface RowLimit {
  readonly rows: number;
  readonly error: () => Error;
}

interface Load {
  readonly target: EntityModel;
  readonly to: ColumnModel;
  readonly limit?: RowLimit;
}

const NO_ROWS: Promise<Row[]> = Promise.resolve([]);

export function loadRelation(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
): Promise<Row[] | Row | null> {
  return relatedRows(store, ctx, relation, row).then((rows) =>
    relation.many ? [...rows] : (rows[0] ?? null),
  );
}

/** The list is shared with whoever asked for the same key. Calls share a statement if they share the limit. */
export function relatedRows(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
  limit?: RowLimit,
): Promise<readonly Row[]> {
  const key = row[relation.from.property];
  if (key === null || key === undefined) return NO_ROWS;
  const load: Load = limit ? { target: relation.target, to: relation.to, limit } : relation;
  const follow = (routes: readonly Route[]): Promise<Row[]> => {
    const route = routes[0] as Route;
    const isOpen = route.source === ALWAYS ? ALWAYS : given(route.source, row);
    if (isOpen === ALWAYS) return batchFor(store, ctx, load, route.target).load(key);
    if (isOpen === NEVER) return follow(routes.slice(1));
    return evaluate(route.source, row, lookUpIn(store, ctx)).then((holds) =>
      holds ? batchFor(store, ctx, load, route.target).load(key) : follow(routes.slice(1)),
    );
  };
  return follow(relation.source.policy.routes(relation, ctx.viewer));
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

function batchFor(store: Store, ctx: Context, load: Load, readable: Predicate): Batch<Row[]> {
  const batches = batchesOf<Row[]>(ctx, load.limit ?? load.to);
  let batch = batches.get(readable);
  if (!batch)
    batches.set(readable, (batch = new Batch(selectBy.bind(undefined, store, ctx, load, readable))));
  return batch;
}

async function selectBy(
  store: Store,
  ctx: Context,
  { target, to, limit }: Load,
  readable: Predicate,
  keys: readonly unknown[],
): Promise<Row[][]> {
  const sql = new Sql(store.dialect);
  const masks = target.policy.masks(ctx.viewer, readable);
  const text = selectStretch(
    sql,
    target,
    { readable, masks, filter: all(among(to, keys), masks.get(to) ?? ALWAYS) },
    { order: { column: target.id, descending: false }, limit: limit && limit.rows + 1 },
  );
  const { rows } = await store.select(ctx, sql.statement(text));
  if (limit && rows.length > limit.rows) throw limit.error();
  const groups = new Map(keys.map((each): [unknown, Row[]] => [each, []]));
  const read = rows.map(rowReader(target, store.dialect).read);
  noteMasked(ctx, target, read);
  for (const row of read) groups.get((row as Row & Fields)[to.property])?.push(row);
  return keys.map((each) => groups.get(each) ?? []);
}
