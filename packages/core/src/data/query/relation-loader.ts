import DataLoader from 'dataloader';
import type { Context } from '../../access/context.js';
import { RowScope } from '../../access/row-scope.js';
import type { Store } from '../store.js';
import type { Row } from '../model/base-entities.js';
import type { ColumnModel, EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { rowReader } from './row-reader.js';
import { scopeCondition } from './scope-condition.js';
import { selectStretch } from './select.js';
import { allOf, Sql } from './sql.js';

const MAX_BATCH = 1024;
const NO_ROWS: Promise<Row[]> = Promise.resolve([]);

/** The rows by a column's value. A key that is asked for again before its batch leaves shares the first answer. */
class Loader {
  readonly #waiting = new Map<unknown, Promise<Row[]>>();
  readonly #batches: DataLoader<unknown, Row[]>;

  constructor(load: (keys: readonly unknown[]) => Promise<Row[][]>) {
    // Nothing outlasts its batch, so a read after a write is never stale.
    this.#batches = new DataLoader((keys) => (this.#waiting.clear(), load(keys)), {
      cache: false,
      maxBatchSize: MAX_BATCH,
    });
  }

  load(key: unknown): Promise<Row[]> {
    let rows = this.#waiting.get(key);
    if (!rows) this.#waiting.set(key, (rows = this.#batches.load(key)));
    return rows;
  }
}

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

/** The list is shared with whoever asked for the same key. */
export function relatedRows(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  row: Fields,
): Promise<readonly Row[]> {
  const { from, target, to, inheritsVisibility } = relation;
  const key = row[from.property];
  if (key === null || key === undefined) return NO_ROWS;
  return loadBy(store, ctx, inheritsVisibility ? RowScope.ALL : ctx.scope, target, to, key);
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
  // Each root field has its own context, so two fields with different scopes never share a batch.
  const { loaders } = ctx.state.origin ?? ctx;
  let byColumn = loaders.get(scope) as Map<ColumnModel, Loader> | undefined;
  if (!byColumn) loaders.set(scope, (byColumn = new Map()));
  let loader = byColumn.get(column);
  if (!loader)
    byColumn.set(column, (loader = new Loader(selectBy.bind(undefined, store, ctx, scope, model, column))));
  return loader.load(key);
}

async function selectBy(
  store: Store,
  ctx: Context,
  scope: RowScope,
  model: EntityModel,
  column: ColumnModel,
  keys: readonly unknown[],
): Promise<Row[][]> {
  const groups = new Map(keys.map((each): [unknown, Row[]] => [each, []]));
  const sql = new Sql(store.dialect);
  const source = sql.root(model);
  const filter = (): string =>
    allOf([scopeCondition(sql, source, scope, 'read'), sql.isAmong(source, column, keys)]);
  const text = selectStretch(sql, source, filter, { order: { column: model.id, descending: false } });
  const { rows } = await store.select(ctx, sql.statement(text));
  for (const row of rows.map(rowReader(model, store.dialect).read))
    groups.get((row as Row & Fields)[column.property])?.push(row);
  return keys.map((each) => groups.get(each) ?? []);
}
