import type { Caller } from '../../access/caller.js';
import type { Context } from '../../access/context.js';
import { copyOf, type EntityModel, type Fields } from '../model/entity-model.js';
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

  const copy = copyOf(row);
  const checks = doubtful.map(async ({ column, rule }) => {
    if (typeof row.id === 'string' && (await rowMeets(store, ctx, model, rule, row.id))) return;
    setValueIn(model, copy, column, null);
    for (const relation of model.relations.values())
      if (relation.from === column && copy[relation.property]) copy[relation.property] = null;
  });
  // A listener may have worked something out from a value that is now gone.
  return Promise.all(checks).then(async () => (await runListeners(model, 'after-load', [copy]), copy));
}
