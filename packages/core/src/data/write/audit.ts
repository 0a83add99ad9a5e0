import { among } from '../policy/predicate.js';
import { insertStatements } from './insert.js';
import { newRows } from './row-values.js';
import { clientsOf, type RowsByClient, staffListenersOf, tellOfStaff } from './staff-writes.js';
import { inBatches } from './statements.js';
import { WriteAudit } from './write-audit.entity.js';
import type { Write } from './write.js';

/** Super users pass nearly every check, so their writes are recorded. */
const isLogged = ({ ctx, model }: Write): boolean => ctx.viewer.isSuperUser && model.entity !== WriteAudit;

export const isAudited = (write: Write): boolean => isLogged(write) || staffListenersOf(write).length > 0;

/** `clients` is for rows that are gone, and so can no longer be asked whose they were. */
export async function record(
  write: Write,
  action: WriteAudit['action'],
  rowIds: readonly unknown[],
  propertiesAt: (index: number) => string[],
  clients?: RowsByClient,
): Promise<void> {
  if (isLogged(write)) await logRows(write, action, rowIds, propertiesAt);
  if (staffListenersOf(write).length === 0) return;
  const properties = [...new Set(rowIds.flatMap((_, index) => propertiesAt(index)))];
  if (clients) return tellOfStaff(write, action, clients, properties);
  for (const some of inBatches(rowIds))
    await tellOfStaff(write, action, await clientsOf(write, among(write.model.id, some)), properties);
}

async function logRows(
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
