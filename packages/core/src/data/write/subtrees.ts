// A condition in SQL cannot climb a tree, so the rows below one that goes to the trash are moved there with it.
import { updateRecorded } from '../history/record.js';
import type { Fields } from '../model/entity-model.js';
import { treesOf } from '../policy/alive.js';
import { all, among, any, type Predicate } from '../policy/predicate.js';
import type { HistoryAction } from '../history/history-entry.js';
import { inBatches } from './statements.js';
import type { Write } from './write.js';

/** Changes the rows below some others, as far down as they meet `state`. As in a cascade, no rule is asked. */
export async function changeBelow(
  write: Write,
  tops: readonly unknown[],
  state: Predicate,
  changes: Fields,
  action: HistoryAction,
): Promise<void> {
  const { model } = write;
  for (const some of inBatches(tops)) {
    const children = any(...treesOf(model).map(({ from }) => among(from, some)));
    const { ids } = await updateRecorded(write, all(children, state), changes, true, action);
    await changeBelow(write, ids, state, changes, action);
  }
}
