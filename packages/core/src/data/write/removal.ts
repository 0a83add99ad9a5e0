import { LysError } from '../../errors/lys-error.js';
import { updateRecorded } from '../history/record.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { hasLivingParents, treesOf } from '../policy/alive.js';
import { all, ALWAYS, among, any, isNull, not, type Predicate, related } from '../policy/predicate.js';
import { someRow } from '../query/look-ups.js';
import { isAudited, record } from './audit.js';
import { givenIn } from './given.js';
import { Listened, listensTo } from './listeners.js';
import { changesOf } from './row-values.js';
import { clientsOf } from './staff-writes.js';
import { deleteRows, inBatches, lockIds, storedRows, type Written } from './statements.js';
import { checkChanges } from './changes.js';
import { changeBelow } from './subtrees.js';
import type { Write } from './write.js';

/** In TypeORM's words: deleting for good, moving to the trash, and taking out of it. */
export type Removal = 'remove' | 'soft-remove' | 'recover';

/** The row was deleted itself, and has no parent in the trash that would keep it hidden. */
export function inTrash(model: EntityModel): Predicate {
  if (!model.deletedAt) throw new Error(`${model.entity.name} has no @DeleteDateColumn, and so no trash.`);
  return all(not(isNull(model.deletedAt)), hasLivingParents(model), headsBranch(model, model.deletedAt));
}

function headsBranch(model: EntityModel, deletedAt: ColumnModel): Predicate {
  return all(...treesOf(model).map((tree) => any(isNull(tree.from), related(tree, isNull(deletedAt)))));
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
    if (!stored || (removal === 'soft-remove' && stored[model.deletedAt?.property ?? ''])) continue;
    const listened = await Listened.before(model, removal, undefined, stored);
    await apply(write, among(model.id, [id]), removal, listened.values);
    await listened.after((await storedRows(write, [id]))[0]);
  }
  return ids.length;
}

/** `values` is what a listener set. */
async function apply(write: Write, rows: Predicate, removal: Removal, values: Fields): Promise<number> {
  const audited = isAudited(write);
  const clients = audited && removal === 'remove' ? await clientsOf(write, rows) : undefined;
  const { matched, ids } = await (removal === 'remove'
    ? deleteRows(write, rows, audited)
    : move(write, rows, removal, values));
  const properties = removal === 'recover' ? [write.model.deletedAt?.property ?? ''] : [];
  if (audited)
    await record(write, removal === 'recover' ? 'update' : 'delete', ids, () => properties, clients);
  return matched;
}

async function move(write: Write, rows: Predicate, removal: Removal, values: Fields): Promise<Written> {
  const { store, model } = write;
  const now = store.clock.date();
  const changes = changesOf(model, values, now);
  if (givenIn(values).length > 0) await checkChanges(write, rows, changes, {});
  const column = model.deletedAt as ColumnModel;
  const [deletedAt, action] = removal === 'recover' ? [null, 'RESTORE' as const] : [now, 'DELETE' as const];
  const moved = { updatedAt: now, [column.property]: deletedAt };
  if (treesOf(model).length === 0)
    return updateRecorded(write, rows, { ...changes, ...moved }, isAudited(write), action);

  const tops = await lockIds(write, rows);
  for (const some of inBatches(tops)) {
    // Those that went to the trash with a row have its date, and come back with it.
    const dates = deletedAt ? [] : await storedRows(write, some);
    await updateRecorded(write, among(model.id, some), { ...changes, ...moved }, false, action);
    if (deletedAt) await changeBelow(write, some, isNull(column), moved, action);
    for (const top of dates)
      await changeBelow(write, [top.id], among(column, [top[column.property]]), moved, action);
  }
  if (deletedAt && tops.length === 1) await refuseLoop(write, tops, column);
  return { matched: tops.length, ids: tops };
}

// Such a branch would have no head in the trash, by which to restore it.
async function refuseLoop(
  { store, ctx, model }: Write,
  ids: readonly unknown[],
  deletedAt: ColumnModel,
): Promise<void> {
  if (await someRow(store, ctx, model, all(among(model.id, ids), headsBranch(model, deletedAt)))) return;
  throw LysError.at(
    treesOf(model)[0]?.from.property ?? '',
    'leads back to this row. Change it first',
    'CONFLICT',
  );
}
