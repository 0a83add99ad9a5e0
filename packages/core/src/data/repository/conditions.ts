import { FindOperator } from 'typeorm';
import type { Viewer } from '../../access/viewer.js';
import type { EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { columnCondition } from '../policy/column-condition.js';
import { given } from '../policy/evaluate.js';
import { all, ALWAYS, any, NEVER, not, opposite, type Predicate } from '../policy/predicate.js';
import { throughRelation, whereCondition } from '../query/where.js';

/**
 * A find's `where`. TypeORM asks about a relation through a LEFT JOIN, which gives a row of NULLs where there is
 * none: so `{ lines: { id: IsNull() } }` finds the rows that have no line.
 */
export function findCondition(model: EntityModel, viewer: Viewer, where: object): Predicate {
  if (Array.isArray(where)) return any(...where.map((each: object) => findCondition(model, viewer, each)));
  const conditions = Object.entries(where as Fields).map(([property, expected]) => {
    if (expected === null || expected === undefined)
      throw new Error(`A where compares ${property} with ${expected}. Use IsNull(), or leave it out.`);
    const relation = model.relations.get(property);
    return relation && typeof expected === 'object' && !(expected instanceof FindOperator)
      ? joined(relation, viewer, expected)
      : whereCondition(model, viewer, { [property]: expected });
  });
  return all(...conditions);
}

function joined(relation: RelationModel, viewer: Viewer, expected: object): Predicate {
  const { target } = relation;
  const where = expected instanceof target.entity && expected.id ? { id: expected.id } : expected;
  return any(
    throughRelation(relation, viewer, findCondition(target, viewer, where)),
    holdsOfNulls(target, where) ? not(throughRelation(relation, viewer, ALWAYS)) : NEVER,
  );
}

function holdsOfNulls(model: EntityModel, where: object, prefix = ''): boolean {
  if (Array.isArray(where)) return where.some((each: object) => holdsOfNulls(model, each, prefix));
  return Object.entries(where as Fields).every(([name, expected]) => {
    const [property, relation] = [prefix + name, model.relations.get(prefix + name)];
    if (expected instanceof FindOperator) {
      const column = { ...(relation?.from ?? model.column(property)), nullable: true };
      return given(columnCondition(column, expected, opposite), { [column.property]: null }) === ALWAYS;
    }
    if (relation) return holdsOfNulls(relation.target, expected as object);
    return model.embeddeds.has(property) && holdsOfNulls(model, expected as object, `${property}.`);
  });
}
