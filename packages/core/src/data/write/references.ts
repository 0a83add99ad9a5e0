import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { isAlive } from '../policy/alive.js';
import type { Home } from '../policy/homes.js';
import { all, ALWAYS, among, any, NEVER, type Predicate } from '../policy/predicate.js';
import { MAX_BATCH } from '../query/batches.js';
import { selectWhere } from '../query/look-ups.js';
import { readOnly, unknownReference } from './refusals.js';
import { groupByHome, RowHomes } from './row-homes.js';
import type { Write } from './write.js';
import type { Referred } from './insert.js';
import { staysInScope } from './authorize.js';

/** Refuses new rows unless each is in the caller's scope, and refers only to what it may. */
export async function checkPlacement(
  write: Write,
  rows: readonly Fields[],
  later?: Referred[],
): Promise<void> {
  const { ctx, model } = write;
  await checkReferences(write, rows, [...model.columns.keys()], undefined, later);
  if (rows.some((row) => staysInScope(ctx, model, row) !== ALWAYS)) throw readOnly(model);
}

/**
 * Checks that the caller may refer to what some properties of the rows name, and that none of it belongs to
 * another client than the row will. Where that takes the row's home, it must have its placing columns.
 * For one row, `later` takes the look-ups that only say yes or no, for its own statement to make.
 */
export async function checkReferences(
  write: Write,
  rows: readonly Fields[],
  properties: readonly string[],
  homes = new RowHomes(write),
  later?: Referred[],
): Promise<void> {
  const { store, ctx, model } = write;
  const { client, owner, parent, madeIn } = model.policy.placement;
  const columns = properties
    .map((property) => model.column(property))
    .filter((column) => column !== model.id && (column.reference || [client, owner, madeIn].includes(column)))
    // Looking a parent up tells the row's home, which the other references are checked against.
    .sort((a, b) => Number(b === parent?.from) - Number(a === parent?.from));
  const needsHomes = columns.some((column) => store.models.crossing.toCheck(column, ctx.viewer));

  for (const column of columns) {
    const undecided = rows.filter((row) =>
      needsLookUp(ctx, model, column, row[column.property] as string | null),
    );
    if (undecided.length === 0) continue;
    const target = column.reference?.target;
    if (!target) {
      await checkRemote(write, column, idsIn(undecided, column));
      continue;
    }
    const reference = store.models.crossing.toCheck(column, ctx.viewer);
    const isParent = column === parent?.from;
    const placed: Home[] = reference
      ? await (isParent ? homes.ignoringParents(undecided) : homes.of(undecided))
      : [];
    for (const [home, group] of groupByHome(undecided, placed)) {
      const fits = reference ? store.models.crossing.targetsFor(reference, home, ctx.viewer.userId) : ALWAYS;
      const ids = idsIn(group, column);
      while (ids.length > 0) {
        const some = ids.splice(0, MAX_BATCH);
        const visible = all(among(target.id, some), referable(write, column, target));
        if (later && !isParent) {
          later.push({ target, rows: all(visible, fits) });
          continue;
        }
        const count = async (found: Predicate): Promise<number> =>
          isParent && needsHomes
            ? homes.learn(found)
            : (await selectWhere(store, ctx, target, () => '1', found)).length;
        if ((await count(all(visible, fits))) === some.length) continue;
        throw fits !== ALWAYS && (await count(visible)) === some.length
          ? crosses(model, column, target, home)
          : unknownReference(column);
      }
    }
  }
}

/** Clients and users may live in another service, so who belongs where is read from the grants. */
function needsLookUp(ctx: Context, { policy }: EntityModel, column: ColumnModel, id: string | null): boolean {
  const { scope, caller, state } = ctx;
  if (id === null) return false;
  if (scope.all) return true;
  if (column === policy.placement.client || column === policy.placement.madeIn) {
    const isMember =
      !state.narrowedFrom && caller.kind === 'user' && caller.grants.clients.some((grant) => grant.id === id);
    if (isMember || scope.clientIds.includes(id)) return false;
    throw unknownReference(column);
  }
  if (column !== policy.placement.owner) return true;
  if (id !== scope.ownerId && !column.reference?.target) throw unknownReference(column);
  return id !== scope.ownerId;
}

/** Only a user with all rows can name a client that their grants do not vouch for. */
async function checkRemote(
  { store, ctx, model }: Write,
  column: ColumnModel,
  ids: readonly string[],
): Promise<void> {
  if (column !== model.policy.placement.client || ctx.caller.kind !== 'user' || ctx.viewer.isSystem) return;
  for (const id of ids)
    if ((await store.remoteClients?.clientExists(ctx, id)) === false) throw unknownReference(column);
}

function referable(
  { ctx: { viewer }, model, subject }: Write,
  column: ColumnModel,
  target: EntityModel,
): Predicate {
  const { parent, enrols } = model.policy.placement;
  const role = column === parent?.from ? 'parent' : column === enrols?.from ? 'enrolled' : 'plain';
  const isOffered = target.parametric && !viewer.isSystem ? among(target.column('enabled'), [true]) : ALWAYS;
  const isSubject =
    model.madeFor?.as === 'links' && subject ? all(among(target.id, [subject]), isAlive(target)) : NEVER;
  return any(isSubject, all(target.policy.referable(role, viewer), isOffered));
}

function idsIn(rows: readonly Fields[], { property }: ColumnModel): string[] {
  return [...new Set(rows.map((row) => row[property] as string))];
}

function crosses(model: EntityModel, { property }: ColumnModel, target: EntityModel, home: Home): LysError {
  const { label } = model.madeFor?.as === 'links' ? model.relation('owner').target : model;
  if (home.shared)
    return LysError.at(property, `names a client's ${target.label}, but this ${label} is shared`);
  const whose = home.clientId ? `this ${label}'s client` : `a client of this ${label}'s owner`;
  return LysError.at(property, `names a ${target.label} that does not belong to ${whose}`);
}
