import { insertStatements } from './insert.js';
import { newRows } from './row-values.js';
import { WriteAudit } from './write-audit.entity.js';
import type { Write } from './write.js';

/** Super users pass nearly every check, so their writes are recorded. */
export function isAudited({ ctx, model }: Write): boolean {
  return ctx.viewer.isSuperUser && model.entity !== WriteAudit;
}

export async function record(
  { store, ctx, transaction, model }: Write,
  action: WriteAudit['action'],
  rowIds: readonly unknown[],
  propertiesAt: (index: number) => string[],
): Promise<void> {
  const { userId, requestId, state } = ctx;
  const entries = rowIds.map((rowId, index) => ({
    userId,
    requestId,
    webservice: state.webservice,
    action,
    entity: model.name,
    rowId,
    properties: propertiesAt(index),
  }));
  const log = store.models.of(WriteAudit);
  for (const statement of insertStatements(
    store.dialect,
    log,
    newRows(ctx, log, entries, store.clock.date()),
  ))
    await transaction.write(statement);
}
