import type { Context } from '../../access/context.js';
import { storable } from '../model/column-values.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { Sql } from '../sql/sql.js';
import type { Store } from '../store.js';

/** For the test kit: sets stored values, and leaves no trace in the row's other columns or in its history. */
export async function overwrite(
  store: Store,
  ctx: Context,
  model: EntityModel,
  id: string,
  values: Fields,
): Promise<void> {
  const sql = new Sql(store.dialect);
  const source = sql.root(model);
  const assignments = Object.entries(values).map(([property, value]) => {
    const column = model.column(property);
    return `${sql.dialect.quote(column.name)} = ${sql.value(column, storable(column, value))}`;
  });
  await store.raw(
    ctx,
    sql.statement(
      `UPDATE ${sql.from(source)} SET ${assignments.join(', ')} WHERE ${sql.isAmong(source, model.id, [id])}`,
    ),
  );
}
