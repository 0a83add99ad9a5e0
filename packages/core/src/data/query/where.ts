import { FindOperator } from 'typeorm';
import type { Viewer } from '../../access/viewer.js';
import { LysError } from '../../errors/lys-error.js';
import type { ColumnKey, Embedded, Related, RelationKey } from '../model/base-entities.js';
import {
  type ColumnModel,
  type EntityModel,
  type Fields,
  type RelationModel,
  stepsOf,
} from '../model/entity-model.js';
import { columnCondition } from '../policy/column-condition.js';
import { given } from '../policy/evaluate.js';
import { all, ALWAYS, any, junction, not, opposite, type Predicate, related } from '../policy/predicate.js';

/** Conditions that must all hold: a value, one of TypeORM's operators, or conditions on a relation or an embedded object. */
export type Where<E> =
  | ({ [K in ColumnKey<E>]?: NonNullable<E[K]> | FindOperator<NonNullable<E[K]>> } & {
      [K in RelationKey<E>]?: Where<Related<E[K]>> | FindOperator<unknown>;
    })
  | ({ [K in ColumnKey<E>]?: NonNullable<E[K]> | FindOperator<NonNullable<E[K]>> | EmbeddedWhere<E[K]> } & {
      [K in RelationKey<E>]?: Where<Related<E[K]>> | FindOperator<unknown>;
    });

// Without `infer`, the compiler unfolds this recursion for a million steps to compare two queries.
type EmbeddedWhere<T> = Embedded<T> extends infer O ? (O extends object ? Where<O> : never) : never;

/** The same, where `undefined` and `null` mean "do not filter on this". */
export type OptionalWhere<E> = { [K in keyof Where<E>]?: Where<E>[K] | null };

/** A query's conditions, on the rows as the viewer sees them. Of a list of them, one must hold. */
export function whereCondition(model: EntityModel, viewer: Viewer, where: object, prefix = ''): Predicate {
  if (Array.isArray(where))
    return junction(
      'any',
      where.map((each: object) => whereCondition(model, viewer, each, prefix)),
    );
  return junction(
    'all',
    Object.entries(where as Fields).map(([name, expected]) => {
      const property = prefix + name;
      const relation = model.relations.get(property);
      if (relation) return relationCondition(relation, viewer, expected);
      if (!model.embeddeds.has(property))
        return shownCondition(model, viewer, model.column(property), expected);
      if (typeof expected !== 'object' || !expected || expected instanceof FindOperator)
        throw LysError.at(property, 'is embedded, so it takes conditions on its columns');
      return whereCondition(model, viewer, expected, `${property}.`);
    }),
  );
}

/** A filter on a relation looks only at rows that the viewer could read through it. */
export function throughRelation(relation: RelationModel, viewer: Viewer, condition: Predicate): Predicate {
  return stepsOf(relation).reduceRight((inner, step) => {
    const { source, from, target, to } = step;
    const linked = all(target.policy.field(to, 'read', viewer), inner);
    const routes = source.policy
      .routes(step, viewer)
      .map((route) => all(route.source, related(step, all(route.target, linked))));
    return all(source.policy.field(from, 'read', viewer), any(...routes));
  }, condition);
}

/** A test of a column, which counts as NULL where the viewer may not read it. */
export function asShown(
  model: EntityModel,
  viewer: Viewer,
  column: ColumnModel,
  testOf: (column: ColumnModel) => Predicate,
): Predicate {
  const readable = model.policy.field(column, 'read', viewer);
  if (readable === ALWAYS) return testOf(column);
  const test = testOf({ ...column, nullable: true });
  return any(all(readable, test), all(not(readable), given(test, { [column.property]: null })));
}

function relationCondition(relation: RelationModel, viewer: Viewer, where: unknown): Predicate {
  if (typeof where !== 'object' || where === null) throw LysError.at(relation.property, 'is required');
  if (where instanceof FindOperator) {
    if (relation.from.reference) return shownCondition(relation.source, viewer, relation.from, where);
    throw new Error(
      `${relation.property} has no key here to compare. Give conditions on its columns, or use whereNotIn.`,
    );
  }
  return throughRelation(relation, viewer, whereCondition(relation.target, viewer, where));
}

function shownCondition(
  model: EntityModel,
  viewer: Viewer,
  column: ColumnModel,
  expected: unknown,
): Predicate {
  return asShown(model, viewer, column, (shown) => columnCondition(shown, expected, opposite));
}
