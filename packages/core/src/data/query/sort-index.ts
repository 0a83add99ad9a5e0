import { isText } from '../model/entity-model.js';
import { ALWAYS, leavesOf } from '../policy/predicate.js';
import { nameOfIndex } from '../sql/constraint-names.js';
import type { Order } from './order.js';
import type { Selection } from './tables.js';

/**
 * The name of the `@SortIndex` that is surely the best for a page of one tenant's rows. Told it, MariaDB spares
 * the millisecond that it takes to weigh a cursor against every other index.
 */
export function bestSortIndex({ model, filter, readable }: Selection, { keys }: Order): string | undefined {
  const descending = keys
    .filter((key) => key.descending !== keys[0]?.descending)
    .map(({ column }) => column.name);
  const index = model.indexes.find(
    ({ columns, options, isForSort }) =>
      isForSort &&
      columns.length === keys.length + 1 &&
      keys.every(({ column, text }, at) => column === columns[at + 1] && (!isText(column) || !!text)) &&
      descending.join() === (options.descending ?? []).join(),
  );
  // Any other condition might be met sooner by another index.
  const asksOfTenant = leavesOf(readable).every(
    (leaf) => 'column' in leaf && [index?.columns[0], model.deletedAt].includes(leaf.column),
  );
  if (!index || !asksOfTenant || filter !== ALWAYS) return undefined;
  return nameOfIndex(
    model.name,
    index.columns.map(({ name }) => name),
    index.options,
  );
}
