import type { Row } from '../model/base-entities.js';
import type { Fields } from '../model/entity-model.js';
import { all, among } from '../policy/predicate.js';
import { MAX_BATCH } from '../query/batches.js';
import { noteMasked } from '../query/hidden-values.js';
import { selectWhere } from '../query/look-ups.js';
import { rowReader, selectList } from '../query/row-reader.js';
import type { Write } from './write.js';

/** Rows that have just been written, less the values that the caller may not read in them now. */
export async function asShown({ store, ctx, model }: Write, rows: Row[]): Promise<Row[]> {
  const { policy } = model;
  if (policy.declared.fields.size === 0) return rows;
  const readable = policy.rows('read', ctx.viewer);
  const hidden = [...policy.masks(ctx.viewer, readable)];
  // A write may have taken the row out of the caller's sight, and then it shows none of these columns.
  const masks = new Map(hidden.map(([column, mask]) => [column, all(readable, mask)]));
  for (let done = 0; masks.size > 0 && done < rows.length; done += MAX_BATCH) {
    const byId = new Map(rows.slice(done, done + MAX_BATCH).map((row) => [row.id, row as Row & Fields]));
    const found = await selectWhere(
      store,
      ctx,
      model,
      (sql, source) => selectList(sql, source, masks),
      among(model.id, [...byId.keys()]),
    );
    for (const stored of found.map(rowReader(model, store.dialect).read) as (Row & Fields)[])
      for (const { property } of masks.keys()) (byId.get(stored.id) as Fields)[property] = stored[property];
  }
  noteMasked(ctx, model, rows);
  return rows;
}
