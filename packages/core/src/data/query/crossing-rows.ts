import type { Context } from '../../access/context.js';
import { crossesNow } from '../policy/stored-crossings.js';
import { Sql } from '../sql/sql.js';
import type { Store } from '../store.js';

export interface CrossingRows {
  /** Such as `Ticket.teamId`. */
  readonly column: string;
  readonly ids: readonly string[];
}

/** The stored rows that refer to another client's, `limit` at most for each column. It applies no scope. */
export async function crossingRows(store: Store, ctx: Context, limit: number): Promise<CrossingRows[]> {
  const found: CrossingRows[] = [];
  for (const reference of store.models.crossing.references) {
    const sql = new Sql(store.dialect);
    const source = sql.root(reference.source);
    const id = sql.column(source, reference.source.id);
    const text = `SELECT ${id} FROM ${sql.from(source)} WHERE ${crossesNow(sql, source, reference)} ORDER BY ${id} LIMIT ${limit}`;
    const ids = (await store.read(ctx, sql.statement(text))).rows.flat() as string[];
    if (ids.length > 0)
      found.push({ column: `${reference.source.entity.name}.${reference.from.property}`, ids });
  }
  return found;
}
