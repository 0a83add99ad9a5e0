import type { Context } from '../../access/context.js';
import { comparable } from '../model/column-values.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import type { LookUp } from '../policy/evaluate.js';
import { all, among, NEVER, type Predicate } from '../policy/predicate.js';
import { toSql } from '../policy/to-sql.js';
import { type Source, Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { Batch, batchesOf } from './batches.js';

// These answer the policy's own questions, so they apply no scope: the predicate is all that they ask.

export async function selectWhere(
  store: Store,
  ctx: Context,
  model: EntityModel,
  columns: (sql: Sql, source: Source) => string,
  rows: Predicate,
  suffix = '',
): Promise<unknown[][]> {
  const sql = new Sql(store.dialect);
  const source = sql.root(model);
  const text = `SELECT ${columns(sql, source)} FROM ${sql.from(source)} WHERE ${toSql(sql, source, rows)}`;
  return (await store.select(ctx, sql.statement(text + suffix))).rows;
}

export async function someRow(
  store: Store,
  ctx: Context,
  model: EntityModel,
  rows: Predicate,
): Promise<boolean> {
  return rows !== NEVER && (await selectWhere(store, ctx, model, () => '1', rows, ' LIMIT 1')).length > 0;
}

/** Looks related rows up for `settle` and `evaluate`. Calls made together share one statement. */
export function lookUpIn(store: Store, ctx: Context): LookUp {
  return ({ link, term }, key) => hasRow(store, ctx, link.target, link.to, term, key);
}

export function mayChange(
  store: Store,
  ctx: Context,
  operation: 'update' | 'delete',
  model: EntityModel,
  id: string,
): Promise<boolean> {
  return rowMeets(store, ctx, model, model.policy.rows(operation, ctx.viewer), id);
}

/** Whether the stored row of this id meets a predicate. Calls made together share one statement. */
export function rowMeets(
  store: Store,
  ctx: Context,
  model: EntityModel,
  rows: Predicate,
  id: string,
): Promise<boolean> {
  return rows === NEVER
    ? Promise.resolve(false)
    : hasRow(store, ctx, model, model.id, rows, comparable(model.id, id));
}

function hasRow(
  store: Store,
  ctx: Context,
  model: EntityModel,
  column: ColumnModel,
  rows: Predicate,
  key: unknown,
): Promise<boolean> {
  const batches = batchesOf<boolean>(ctx, rows);
  let batch = batches.get(column);
  if (!batch) {
    batch = new Batch(async (keys) => {
      const distinct = (sql: Sql, source: Source): string => `DISTINCT ${sql.column(source, column)}`;
      const found = new Set(
        (await selectWhere(store, ctx, model, distinct, all(among(column, keys), rows))).flat(),
      );
      return keys.map((each) => found.has(each));
    });
    batches.set(column, batch);
  }
  return batch.load(key);
}
