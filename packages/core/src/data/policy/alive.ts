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
  const path = [...trail, model];
  const parents = parentsOf(model).filter(({ from, target }) => from !== known && !path.includes(target));
  return all(
    ...parents.map((parent) => {
      const alive = isAlive(parent.target, undefined, path);
      return alive === ALWAYS ? ALWAYS : any(isNull(parent.from), related(parent, alive));
    }),
  );
}

/** The relations by which a row is deleted with another of its own entity. */
export function treesOf(model: EntityModel): RelationModel[] {
  return [...model.relations.values()].filter(
    ({ from, target }) => target === model && from.reference?.foreignKey?.onDelete === 'CASCADE',
  );
}

/** The relations to the rows of other entities whose going to the trash hides a row. */
export function parentsWithTrash(model: EntityModel): RelationModel[] {
  return parentsOf(model).filter(
    ({ target }) => target !== model && isAlive(target, undefined, [model]) !== ALWAYS,
  );
}

function parentsOf(model: EntityModel): RelationModel[] {
  const { via } = (Reflect.getMetadata(ROW_ACCESS, model.entity) ?? {}) as RowOwnership;
  return [...model.relations.values()].filter(
    ({ property, from }) => property === via || from.reference?.foreignKey?.onDelete === 'CASCADE',
  );
}

/** `related`, for a policy: a row in the trash lets nobody in. The row that the link starts from may be there. */
export function livingRelated(link: Link, term: Predicate): Predicate {
  return related(link, all(term, isAlive(link.target, link.to)));
}
