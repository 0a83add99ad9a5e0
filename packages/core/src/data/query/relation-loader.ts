import DataLoader from 'dataloader';
import type { Context } from '../../access/context.js';
import { RowScope } from '../../access/row-scope.js';
import type { Store } from '../connection/store.js';
import type { Row } from '../entity/base-entities.js';
import type { ColumnModel, EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { rowReader } from './row-reader.js';
import { scopeCondition } from './scope-condition.js';
import { selectStretch } from './select.js';
import { allOf, Sql } from './sql.js';

type Loader = DataLoader<unknown, Row[]>;

const MAX_BATCH = 1024;
// Each root field has its own context, so two fields with different scopes never share a batch.
const loadersByContext = new WeakMap<Context, Map<RowScope, Map<ColumnModel, Loader>>>();

export async function loadRelation(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
): Promise<Row[] | Row | null> {
  const { from, target, to, many, inheritsVisibility } = relation;
  const key = row[from.property];
  if (key === null || key === undefined) return many ? [] : null;
  const rows = await loadBy(store, ctx, inheritsVisibility ? RowScope.ALL : ctx.scope, target, to, key);
  return many ? rows : (rows[0] ?? null);
}

/** The rows whose column equals a key. Calls made together share one statement. */
export function loadBy(
  store: Store,
  ctx: Context,
  scope: RowScope,
  model: EntityModel,
  column: ColumnModel,
  key: unknown,
): Promise<Row[]> {
  const byScope = entry(
    loadersByContext,
    ctx.state.origin ?? ctx,
    () => new Map<RowScope, Map<ColumnModel, Loader>>(),
  );
  const byColumn = entry(byScope, scope, () => new Map<ColumnModel, Loader>());
  const load = async (keys: readonly unknown[]): Promise<Row[][]> => {
    const groups = new Map(keys.map((each): [unknown, Row[]] => [each, []]));
    const sql = new Sql(store.dialect);
    const source = sql.root(model);
    const filter = (): string =>
      allOf([scopeCondition(sql, source, scope, 'read'), sql.isAmong(source, column, [...groups.keys()])]);
    const text = selectStretch(sql, source, filter, { order: { column: model.id, descending: false } });
    const { rows } = await store.read(ctx, sql.statement(text));
    for (const row of rows.map(rowReader(model, store.dialect).read)) {
      groups.get((row as Row & Fields)[column.property])?.push(row);
    }
    return keys.map((each) => groups.get(each) ?? []);
  };
  // Nothing is cached, so a read after a write is never stale.
  return entry(byColumn, column, () => new DataLoader(load, { cache: false, maxBatchSize: MAX_BATCH })).load(
    key,
  );
}

function entry<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}
