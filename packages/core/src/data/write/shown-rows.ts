import type { Row } from '../model/base-entities.js';
import type { Fields } from '../model/entity-model.js';
import { entityOf, runListeners, selectedOf } from '../model/entity-values.js';
import { all, among } from '../policy/predicate.js';
import { noteMasked } from '../query/hidden-values.js';
import { selectWhere } from '../query/look-ups.js';
import { rowReader, selectList } from '../query/row-reader.js';
import { inBatches } from './statements.js';
import type { Write } from './write.js';

/** Rows that have just been written, as a query would give them to the caller now. */
export async function asShown(write: Write, stored: readonly Fields[]): Promise<Row[]> {
  const { ctx, model } = write;
  const shown = model.policy.declared.fields.size > 0 ? await masked(write, stored) : stored;
  const rows = shown.map((row) => entityOf(model, selectedOf(model, row)));
  noteMasked(ctx, model, rows);
  if (!model.isPlain) await runListeners(model, 'after-load', rows);
  return rows;
}

async function masked({ store, ctx, model }: Write, rows: readonly Fields[]): Promise<readonly Fields[]> {
  const { policy } = model;
  const readable = policy.rows('read', ctx.viewer);
  const hidden = [...policy.masks(ctx.viewer, readable)];
  // A write may have taken the row out of the caller's sight, and then it shows none of these columns.
  const masks = new Map(hidden.map(([column, mask]) => [column, all(readable, mask)]));
  if (masks.size === 0) return rows;
  const byId = new Map(rows.map((row) => [row.id, { ...row }]));
  for (const ids of inBatches([...byId.keys()])) {
    const found = await selectWhere(
      store,
      ctx,
      model,
      (sql, source) => selectList(sql, source, masks).join(', '),
      among(model.id, ids),
    );
    for (const stored of found.map(rowReader(model, store.dialect).stored))
      for (const { property } of masks.keys()) (byId.get(stored.id) as Fields)[property] = stored[property];
  }
  return [...byId.values()];
}
