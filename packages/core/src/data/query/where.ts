import { FindOperator } from 'typeorm';
import type { Viewer } from '../../access/viewer.js';
import { LysError } from '../../errors/lys-error.js';
import type { ColumnKey, Related, RelationKey } from '../model/base-entities.js';
import type { ColumnModel, EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { columnCondition } from '../policy/column-condition.js';
import { given } from '../policy/evaluate.js';
import { all, ALWAYS, any, junction, not, opposite, type Predicate, related } from '../policy/predicate.js';

/** Conditions that must all hold: a value, one of TypeORM's operators, or conditions on a relation. */
export type Where<E> = {
  [K in ColumnKey<E>]?: NonNullable<E[K]> | FindOperator<NonNullable<E[K]>>;
} & { [K in RelationKey<E>]?: Where<Related<E[K]>> | FindOperator<unknown> };

/** The same, where `undefined` and `null` mean "do not filter on this". */
export type OptionalWhere<E> = { [K in keyof Where<E>]?: Where<E>[K] | null };

/** A query's conditions, on the rows as the viewer sees them. */
export function whereCondition(model: EntityModel, viewer: Viewer, where: Fields): Predicate {
  return junction(
    'all',
    Object.entries(where).map(([property, expected]) => {
      const relation = model.relations.get(property);
      return relation
        ? relationCondition(relation, viewer, expected)
        : shownCondition(model, viewer, model.column(property), expected);
    }),
  );
}

/** A filter on a relation looks only at rows that the viewer could read through it. */
export function throughRelation(relation: RelationModel, viewer: Viewer, condition: Predicate): Predicate {
  const { source, from, target, to } = relation;
  const linked = all(target.policy.field(to, 'read', viewer), condition);
  const routes = source.policy
    .routes(relation, viewer)
    .map((route) => all(route.source, related(relation, all(route.target, linked))));
  return all(source.policy.field(from, 'read', viewer), any(...routes));
}

function relationCondition(relation: RelationModel, viewer: Viewer, where: unknown): Predicate {
  if (typeof where !== 'object' || where === null) throw LysError.at(relation.property, 'is required');
  if (where instanceof FindOperator) {
    if (relation.from.reference) return shownCondition(relation.source, viewer, relation.from, where);
    throw new Error(
      `${relation.property} has no key here to compare. Give conditions on its columns, or use whereNotIn.`,
    );
  }
  return throughRelation(relation, viewer, whereCondition(relation.target, viewer, where as Fields));
}

/** Where the viewer may not read the column, it counts as NULL. */
function shownCondition(
  model: EntityModel,
  viewer: Viewer,
  column: ColumnModel,
  expected: unknown,
): Predicate {
  const readable = model.policy.field(column, 'read', viewer);
  if (readable === ALWAYS) return columnCondition(column, expected, opposite);
  const test = columnCondition({ ...column, nullable: true }, expected, opposite);
  return any(all(readable, test), all(not(readable), given(test, { [column.property]: null })));
}
