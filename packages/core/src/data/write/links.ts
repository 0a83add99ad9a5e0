import { LysError } from '../../errors/lys-error.js';
import { recordLinks } from '../history/record.js';
import { comparable } from '../model/column-values.js';
import type { RelationModel } from '../model/entity-model.js';
import { all, ALWAYS, among, any, NEVER, not, type Predicate, related } from '../policy/predicate.js';
import { selectWhere } from '../query/look-ups.js';
import { throughRelation } from '../query/where.js';
import type { LinkChange } from './given.js';
import { insertStatements } from './insert.js';
import { checkReferences } from './references.js';
import { newRows } from './row-values.js';
import { deleteRows, run } from './statements.js';
import type { Write } from './write.js';

const MAX_LINKS = 1000;

type Through = NonNullable<RelationModel['through']>;

export interface LinkDifference {
  readonly added: readonly unknown[];
  readonly removed: readonly unknown[];
}

/** What a change does to the links of one row. A link to a row that the caller cannot see stays as it is. */
export async function differenceOf(
  { store, ctx, subject }: Write,
  { target, through }: RelationModel,
  rowId: unknown,
  { path, ids }: LinkChange,
): Promise<LinkDifference> {
  const { toLinks, toTarget, owns } = through as Through;
  const read = (list: readonly unknown[] = []): unknown[] => {
    if (list.length > MAX_LINKS) throw LysError.at(path, `must have at most ${MAX_LINKS} items`);
    return [...new Set(list.map((id) => comparable({ ...target.id, property: path }, id)))];
  };
  if (ids.set && (ids.add ?? ids.remove))
    throw LysError.at(path, 'takes set, or add and remove, but not both');
  const [wanted, unwanted] = [read(ids.set ?? ids.add), read(ids.remove)];
  const asked: Predicate = ids.set ? ALWAYS : among(toTarget.from, [...wanted, ...unwanted]);
  // A link to a row in the trash waits for that row, even where the write reaches the trash.
  const isSeen = any(
    throughRelation(toTarget, ctx.withoutDeleted.viewer, ALWAYS),
    ctx.viewer.seesDeleted
      ? throughRelation(toTarget, ctx.viewer, among(target.id, [...wanted, ...unwanted]))
      : NEVER,
    among(toTarget.from, subject ? [subject] : []),
    // Nobody in the client reads a user who has left it, so that link could otherwise never be removed.
    owns
      ? all(among(toTarget.from, unwanted), not(related(toTarget, target.policy.reachable(ctx.viewer))))
      : NEVER,
  );
  const visible = all(among(toLinks.to, [rowId]), asked, isSeen);
  const found = await selectWhere(
    store,
    ctx,
    toLinks.target,
    (sql, source) => sql.column(source, toTarget.from),
    visible,
  );
  const current = new Set(found.flat());
  return {
    added: wanted.filter((id) => !current.has(id)),
    removed: [...current].filter((id) => (ids.set ? !wanted.includes(id) : unwanted.includes(id))),
  };
}

/** Writes the links of a row on the side that has `@JoinTable`, which the caller has been allowed to write. */
export async function writeLinks(
  write: Write,
  relation: RelationModel,
  rowId: unknown,
  change: LinkChange,
  isNew: boolean,
): Promise<void> {
  const { store, ctx } = write;
  const { toLinks, toTarget } = relation.through as Through;
  const links: Write = { ...write, model: toLinks.target };
  const difference = await differenceOf(write, relation, rowId, change);
  const values = difference.added.map((id) => ({
    [toLinks.to.property]: rowId,
    [toTarget.from.property]: id,
  }));
  const rows = newRows(ctx, links.model, values, store.clock.date());
  await checkReferences(links, rows, [toTarget.from.property]).catch((error: unknown) => {
    throw renamed(error, toTarget.from.property, change.path);
  });
  if (difference.removed.length > 0)
    await deleteRows(links, all(among(toLinks.to, [rowId]), among(toTarget.from, difference.removed)), false);
  for (const statement of insertStatements(store.dialect, links.model, rows)) await run(links, statement);
  if (!isNew) await recordLinks(write, relation, rowId, difference);
}

/** The error of a join table's column, as one of the field that the caller gave. */
function renamed(error: unknown, column: string, path: string): unknown {
  if (!(error instanceof LysError) || error.fields?.[0]?.path !== column) return error;
  return LysError.at(path, error.detail.slice(column.length + 1), error.code);
}

/** The side with `@JoinTable` of a relation that is the other side. */
export function owningSideOf({ target, through }: RelationModel): RelationModel {
  const links = through?.toLinks.target;
  return [...target.relations.values()].find(
    (each) => each.through?.owns && each.through.toLinks.target === links,
  ) as RelationModel;
}
