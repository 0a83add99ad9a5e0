import type { Caller } from '../../access/caller.js';
import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import { type ColumnModel, copyOf, type EntityModel, type Fields } from '../model/entity-model.js';
import { runListeners, setValueIn, valueIn } from '../model/entity-values.js';
import { ALWAYS } from '../policy/predicate.js';
import type { Store } from '../store.js';
import { rowMeets } from './look-ups.js';

/** The rows that have been through their field rules, and for whom. A user is another `Caller` in each request. */
const maskedFor = new WeakMap<object, Caller>();

/** Notes that some rows hold only what the caller may read, so that showing them needs no second check. */
export function noteMasked(ctx: Context, { policy }: EntityModel, rows: readonly object[]): void {
  if (policy.hiddenColumns.length === 0 || ctx.viewer.ignoresRules) return;
  for (const row of rows) maskedFor.set(row, ctx.caller);
}

/** A row from anywhere, such as `asSystem` or a cache, less the values that the caller may not read. */
export function withoutHidden(
  store: Store,
  ctx: Context,
  model: EntityModel,
  row: Fields,
): Fields | Promise<Fields> {
  if (maskedFor.get(row) === ctx.caller) return row;
  const doubtful = model.policy.hiddenColumns
    .map((column) => ({ column, rule: model.policy.field(column, 'read', ctx.viewer) }))
    .filter(({ column, rule }) => rule !== ALWAYS && (valueIn(row, column) ?? null) !== null);
  if (doubtful.length === 0) return row;

  const checks = doubtful.map(async ({ column, rule }) =>
    typeof row.id === 'string' && (await rowMeets(store, ctx, model, rule, row.id)) ? [] : column,
  );
  return Promise.all(checks).then((hidden) => without(model, row, hidden.flat()));
}

async function without(model: EntityModel, row: Fields, hidden: readonly ColumnModel[]): Promise<Fields> {
  if (hidden.length === 0) return row;
  // A listener may have worked something out from a value that is now gone, so it starts again.
  const copy = model.listeners.has('after-load') ? withoutExtras(model, row) : copyOf(row);
  for (const column of hidden) setValueIn(model, copy, column, null);
  for (const { from, property } of model.relations.values())
    if (hidden.includes(from) && copy[property]) copy[property] = null;
  await runListeners(model, 'after-load', [copy]);
  return copy;
}

function withoutExtras(model: EntityModel, row: Fields): Fields {
  const copy = new model.entity() as Row & Fields;
  for (const column of model.columns.values()) setValueIn(model, copy, column, valueIn(row, column));
  for (const property of model.relations.keys()) if (property in row) copy[property] = row[property];
  return copy;
}
