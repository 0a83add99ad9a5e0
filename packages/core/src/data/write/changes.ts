import { LysError } from '../../errors/lys-error.js';
import type { ColumnModel, Fields } from '../model/entity-model.js';
import { settle } from '../policy/evaluate.js';
import { type Home, livesAt } from '../policy/homes.js';
import { all, not, type Predicate } from '../policy/predicate.js';
import { lookUpIn, selectWhere, someRow } from '../query/look-ups.js';
import { checkReferences } from './references.js';
import { groupByHome, RowHomes } from './row-homes.js';
import type { Write } from './write.js';

/**
 * Checks the references that some stored rows are about to get and, if they change home, the ones that they
 * have and those that lead to them. `known` holds values that the rows have now.
 */
export async function checkChanges(
  write: Write,
  rows: Predicate,
  changes: Fields,
  known: Fields,
): Promise<void> {
  const { store, ctx, model } = write;
  const { crossing } = store.models;
  const { client, owner, parent } = model.policy.placement;
  const placing = [client, parent?.from, owner].filter((column) => !!column);
  const properties = Object.keys(changes);
  const mover = crossing.isMovePossibleFor(ctx.viewer, model)
    ? placing.find(({ property }) => property in changes)
    : undefined;
  if (!mover && !properties.some((property) => crossing.toCheck(model.column(property), ctx.viewer)))
    return checkReferences(write, [changes], properties);

  const homes = new RowHomes(write);
  const placed = (await placements(write, rows, placing, { ...known, ...changes })).map((row) => ({
    ...row,
    ...changes,
  }));
  await checkReferences(write, placed.length > 0 ? placed : [changes], properties, homes);
  // A row that keeps its client keeps its home, whatever else changes.
  if (!mover || placed.length === 0 || (client && mover !== client && known[client.property])) return;
  for (const [home] of groupByHome(placed, await homes.of(placed)))
    await checkMove(write, rows, changes, home, mover);
}

/** The different placements that the rows will have. */
async function placements(
  write: Write,
  rows: Predicate,
  placing: readonly ColumnModel[],
  known: Fields,
): Promise<Fields[]> {
  const { store, ctx, model } = write;
  const { client } = model.policy.placement;
  const missing = placing.filter(({ property }) => known[property] === undefined);
  if (missing.length === 0 || (client && known[client.property])) return [known];
  const found = await selectWhere(
    store,
    ctx,
    model,
    (sql, source) => `DISTINCT ${missing.map((column) => sql.column(source, column)).join(', ')}`,
    rows,
  );
  return found.map((values) => ({
    ...known,
    ...Object.fromEntries(missing.map(({ property }, index) => [property, values[index]])),
  }));
}

async function checkMove(
  write: Write,
  rows: Predicate,
  changes: Fields,
  home: Home,
  mover: ColumnModel,
): Promise<void> {
  const { store, ctx, model } = write;
  const isThere = livesAt(model.policy, home);
  const moving = all(rows, not(isThere), await settle(isThere, changes, lookUpIn(store, ctx)));
  const obstacles = store.models.crossing
    .obstaclesTo(model, moving, home, ctx.viewer.userId)
    .filter(
      ({ reference, outward }) =>
        !(outward && reference.source === model && reference.from.property in changes),
    );
  if (obstacles.length === 0 || !(await someRow(store, ctx, model, moving))) return;
  for (const { reference, rows: crossing } of obstacles) {
    const { source, from, target } = reference;
    if (await someRow(store, ctx, source, crossing)) {
      throw LysError.at(
        mover.property,
        `cannot change, because the ${from.property} of a ${source.label} would then name a ${target.label} that belongs elsewhere`,
      );
    }
  }
}
