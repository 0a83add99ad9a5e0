import { updateRecorded } from '../history/record.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { hasLivingParents } from '../policy/alive.js';
import { all, ALWAYS, among, isNull, not, type Predicate } from '../policy/predicate.js';
import { isAudited, record } from './audit.js';
import { givenIn } from './given.js';
import { Listened, listensTo } from './listeners.js';
import { changesOf } from './row-values.js';
import { deleteRows, lockIds, storedRows, type Written } from './statements.js';
import { checkChanges } from './changes.js';
import type { Write } from './write.js';

/** In TypeORM's words: deleting for good, moving to the trash, and taking out of it. */
export type Removal = 'remove' | 'soft-remove' | 'recover';

/** The row was deleted itself, and has no parent in the trash that would keep it hidden. */
export function inTrash(model: EntityModel): Predicate {
  if (!model.deletedAt) throw new Error(`${model.entity.name} has no @DeleteDateColumn, and so no trash.`);
  return all(not(isNull(model.deletedAt)), hasLivingParents(model));
}

/** Each of the three takes the right to delete the row. */
export async function removeRows(write: Write, filter: Predicate, removal: Removal): Promise<number> {
  const { ctx, model } = write;
  const state =
    removal === 'recover'
      ? inTrash(model)
      : removal === 'soft-remove' && model.deletedAt
        ? isNull(model.deletedAt)
        : ALWAYS;
  const rows = all(model.policy.rows('delete', ctx.viewer), state, filter);
  if (!listensTo(write, removal)) return apply(write, rows, removal, {});

  const ids = await lockIds(write, rows);
  for (const id of ids) {
    // A cascade from an earlier row may have taken this one.
    const [stored] = await storedRows(write, [id]);
    if (!stored) continue;
    const listened = await Listened.before(model, removal, undefined, stored);
    await apply(write, among(model.id, [id]), removal, listened.values);
    await listened.after((await storedRows(write, [id]))[0]);
  }
  return ids.length;
}

/** `values` is what a listener set. */
async function apply(write: Write, rows: Predicate, removal: Removal, values: Fields): Promise<number> {
  const audited = isAudited(write);
  const { matched, ids } = await (removal === 'remove'
    ? deleteRows(write, rows, audited)
    : move(write, rows, removal, values));
  const properties = removal === 'recover' ? [write.model.deletedAt?.property ?? ''] : [];
  if (audited) await record(write, removal === 'recover' ? 'update' : 'delete', ids, () => properties);
  return matched;
}

async function move(write: Write, rows: Predicate, removal: Removal, values: Fields): Promise<Written> {
  const { store, model } = write;
  const now = store.clock.date();
  const changes = changesOf(model, values, now);
  if (givenIn(values).length > 0) await checkChanges(write, rows, changes, {});
  const [deletedAt, action] = removal === 'recover' ? [null, 'RESTORE' as const] : [now, 'DELETE' as const];
  return updateRecorded(
    write,
    rows,
    { ...changes, [model.deletedAt?.property ?? '']: deletedAt },
    isAudited(write),
    action,
  );
}
