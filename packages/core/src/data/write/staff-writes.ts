import type { Context } from '../../access/context.js';
import type { EntityModel } from '../model/entity-model.js';
import { idOf, inClient, isSet } from '../policy/homes.js';
import { NEVER, type Predicate } from '../policy/predicate.js';
import { selectWhere } from '../query/look-ups.js';
import type { Source, Sql } from '../sql/sql.js';
import type { Write } from './write.js';

/** Rows of one client that staff, or a super user, wrote in one step. It names columns, never values. */
export interface StaffWrite {
  readonly clientId: string;
  readonly action: 'create' | 'update' | 'delete';
  /** The table's name. */
  readonly entity: string;
  readonly rowIds: readonly string[];
  readonly properties: readonly string[];
}

/** Provide a subclass to hear of what staff change in a client, inside their transaction. Audit has one. */
export abstract class StaffWriteListener {
  /** The tables that it is not told of. Those that it writes itself must be among them. */
  abstract readonly ignores: readonly string[];

  abstract written(ctx: Context, write: StaffWrite): Promise<void>;
}

/** The ids of some rows, by their client. */
export type RowsByClient = ReadonlyMap<string, readonly string[]>;

export function staffListenersOf({ store, ctx, model }: Write): StaffWriteListener[] {
  if (store.staffListeners.length === 0 || !ctx.actsAsStaff || !mayHaveClient(model)) return [];
  return store.staffListeners.filter(({ ignores }) => !ignores.includes(model.name));
}

const mayHaveClient = ({ policy }: EntityModel): boolean => inClient(policy.ownership, isSet) !== NEVER;

export async function clientsOf(write: Write, rows: Predicate): Promise<RowsByClient> {
  const { store, ctx, model } = write;
  const byClient = new Map<string, string[]>();
  if (staffListenersOf(write).length === 0) return byClient;
  const own = model.policy.ownership;
  const columns = (sql: Sql, source: Source): string =>
    `${idOf(sql, source, own, 'client')}, ${sql.column(source, model.id)}`;
  for (const [clientId, id] of (await selectWhere(store, ctx, model, columns, rows)) as [
    string | null,
    string,
  ][]) {
    if (!clientId) continue;
    if (!byClient.has(clientId)) byClient.set(clientId, []);
    byClient.get(clientId)?.push(id);
  }
  return byClient;
}

export async function tellOfStaff(
  write: Write,
  action: StaffWrite['action'],
  rows: RowsByClient,
  properties: readonly string[],
): Promise<void> {
  const { ctx, model } = write;
  for (const listener of staffListenersOf(write))
    for (const [clientId, rowIds] of rows)
      await listener.written(ctx, { clientId, action, entity: model.name, rowIds, properties });
}
