import type { Context } from '../../access/context.js';
import { isSecret } from '../history/keeps-history.js';
import type { Row } from '../model/base-entities.js';
import type { EntityModel } from '../model/entity-model.js';
import { valueIn } from '../model/entity-values.js';
import { homedIn, ownedBy } from '../policy/client-share.js';
import { ALWAYS, NEVER, type Predicate } from '../policy/predicate.js';
import { Query } from '../query/query.js';
import type { Store } from '../store.js';

const ROWS_AT_ONCE = 500;

/** What one table has of a client or of a user, as the caller may read it. */
export interface ClientTable {
  readonly name: string;
  /** The columns that are left out: secrets, and those that the caller may read in no row. */
  readonly omitted: readonly string[];
  /** How many rows the client has, with those that a rule hides from the caller. */
  count(): Promise<number>;
  /** Its rows, those in the trash too, each by its columns' names. */
  batches(): AsyncGenerator<Record<string, unknown>[]>;
}

export const tablesOf = (store: Store, ctx: Context, clientId: string): ClientTable[] =>
  tablesWhere(store, ctx, (model) => homedIn(model, clientId));

export const ownTablesOf = (store: Store, ctx: Context): ClientTable[] =>
  tablesWhere(store, ctx, (model) => ownedBy(model, ctx.userId));

function tablesWhere(
  store: Store,
  caller: Context,
  shareOf: (model: EntityModel) => Predicate,
): ClientTable[] {
  const ctx = caller.withDeleted;
  return store.models.all.flatMap((model) => {
    const homed = shareOf(model);
    return homed === NEVER ? [] : tableOf(store, ctx, model, homed);
  });
}

function tableOf(store: Store, ctx: Context, model: EntityModel, homed: Predicate): ClientTable {
  const rowsFor = (ctx: Context): Query<Row> =>
    new Query(store, model, ctx).refined({ filter: homed, defersListeners: true });
  const columns = [...model.columns.values()];
  const shown = columns.filter(
    (column) => !isSecret(model, column) && model.policy.field(column, 'read', ctx.viewer) !== NEVER,
  );
  return {
    name: model.name,
    omitted: columns.filter((column) => !shown.includes(column)).map(({ name }) => name),
    count: () => rowsFor(ctx.asSystem('an export says how many rows its rules left out')).count(),
    async *batches() {
      for (let filter = ALWAYS; ;) {
        const rows = await rowsFor(ctx).refined({ filter }).many(ROWS_AT_ONCE);
        if (rows.length > 0)
          yield rows.map((row) =>
            Object.fromEntries(shown.map((column) => [column.name, valueIn(row, column)])),
          );
        if (rows.length < ROWS_AT_ONCE) return;
        filter = { kind: 'compare', column: model.id, operator: '>', value: rows.at(-1)?.id };
      }
    },
  };
}
