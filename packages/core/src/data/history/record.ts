import { isDeepStrictEqual } from 'node:util';
import type { EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { all, among, type Predicate } from '../policy/predicate.js';
import { insertStatements } from '../write/insert.js';
import { newRows } from '../write/row-values.js';
import {
  deleteRows,
  inBatches,
  lockIds,
  run,
  storedRows,
  updateRows,
  type Written,
} from '../write/statements.js';
import type { Write } from '../write/write.js';
import type { HistoryAction } from './history-entry.js';
import { trackedColumns } from './keeps-history.js';

type Entry = Fields & { readonly rowId: unknown; readonly action: HistoryAction };

const jsonOf = (value: unknown): string | null => (value === null ? null : JSON.stringify(value));

export function recordCreations(write: Write, rows: readonly Fields[]): Promise<void> {
  return addEntries(
    write,
    rows.map(({ id }) => ({ rowId: id, action: 'CREATE' })),
  );
}

/** `updateRows`, with an entry for each value that changes, and for each row if it is deleted or restored. */
export async function updateRecorded(
  write: Write,
  rows: Predicate,
  changes: Fields,
  withIds: boolean,
  action?: HistoryAction,
): Promise<Written> {
  const { model, ctx } = write;
  if (!model.history) return updateRows(write, rows, changes, withIds);
  const ids = await lockIds(write, rows);
  for (const some of inBatches(ids)) {
    const before = await storedRows(write, some);
    await updateRows(write, among(model.id, some), changes, false);
    const entries = before.flatMap((row) => [
      ...(ctx.state.forgets ? [] : changesTo(model, row, changes)),
      ...(action ? [{ rowId: row.id, action }] : []),
    ]);
    if (ctx.state.forgets) await forget(write, some, Object.keys(changes));
    await addEntries(write, entries);
  }
  return { matched: ids.length, ids };
}

export function recordLinks(
  write: Write,
  { property: field, target }: RelationModel,
  rowId: unknown,
  changed: Readonly<Record<'added' | 'removed', readonly unknown[]>>,
): Promise<void> {
  if (write.ctx.state.forgets) return forget(write, [rowId], [field]);
  const entryOf =
    (side: 'beforeJson' | 'afterJson') =>
    (id: unknown): Entry => ({
      rowId,
      action: 'UPDATE',
      field,
      [side]: jsonOf(id),
      [target.parametric ? 'linkedCode' : 'linkedId']: id,
    });
  return addEntries(write, [
    ...changed.removed.map(entryOf('beforeJson')),
    ...changed.added.map(entryOf('afterJson')),
  ]);
}

function changesTo(model: EntityModel, row: Fields, changes: Fields): Entry[] {
  return [...trackedColumns(model)].flatMap(([column, kept]): Entry | [] => {
    const [field, before, after] = [column.property, row[column.property], changes[column.property]];
    // A transformer that encrypts stores the same value differently each time.
    const meaningOf = (value: unknown): unknown =>
      column.transformer ? column.transformer.from(value) : value;
    if (after === undefined || isDeepStrictEqual(meaningOf(before), meaningOf(after))) return [];
    const values = kept === 'values' && { beforeJson: jsonOf(before), afterJson: jsonOf(after) };
    return { rowId: row.id, action: 'UPDATE', field, ...values };
  });
}

async function forget(write: Write, ids: readonly unknown[], fields: readonly string[]): Promise<void> {
  const { history } = write.model;
  if (!history) return;
  const entries = all(among(history.to, ids), among(history.target.column('field'), fields));
  await deleteRows({ ...write, model: history.target }, entries, false);
}

async function addEntries(write: Write, entries: readonly Entry[]): Promise<void> {
  const {
    store,
    ctx,
    model: { history },
  } = write;
  if (!history) return;
  const signed = entries.map((entry) => ({ ...entry, userId: ctx.viewer.userId }));
  const rows = newRows(ctx, history.target, signed, store.clock.date());
  for (const statement of insertStatements(store.dialect, history.target, rows)) await run(write, statement);
}
