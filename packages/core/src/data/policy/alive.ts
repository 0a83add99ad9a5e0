import { type ColumnModel, type EntityModel, type Link, type RelationModel } from '../model/entity-model.js';
import { ROW_ACCESS, type RowOwnership } from './decorators.js';
import { all, ALWAYS, any, isNull, type Predicate, related } from './predicate.js';

/** The row is not in the trash, and neither is a row that it would be deleted with. */
export function isAlive(
  model: EntityModel,
  known?: ColumnModel,
  trail: readonly EntityModel[] = [],
): Predicate {
  return all(model.deletedAt ? isNull(model.deletedAt) : ALWAYS, hasLivingParents(model, known, trail));
}

/**
 * A parent is the `via` relation, or one with `onDelete: 'CASCADE'`. The one whose key is `known` is not asked
 * about, and neither is a parent of the same entity: its children go to the trash themselves.
 */
export function hasLivingParents(
  model: EntityModel,
  known?: ColumnModel,
  trail: readonly EntityModel[] = [],
): Predicate {
  const { via } = (Reflect.getMetadata(ROW_ACCESS, model.entity) ?? {}) as RowOwnership;
  const path = [...trail, model];
  const isParent = ({ property, from, target }: RelationModel): boolean =>
    (property === via || from.reference?.foreignKey?.onDelete === 'CASCADE') &&
    from !== known &&
    !path.includes(target);
  return all(
    ...[...model.relations.values()].filter(isParent).map((parent) => {
      const alive = isAlive(parent.target, undefined, path);
      return alive === ALWAYS ? ALWAYS : any(isNull(parent.from), related(parent, alive));
    }),
  );
}

/** `related`, for a policy: a row in the trash lets nobody in. The row that the link starts from may be there. */
export function livingRelated(link: Link, term: Predicate): Predicate {
  return related(link, all(term, isAlive(link.target, link.to)));
}
