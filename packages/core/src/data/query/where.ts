import { FindOperator } from 'typeorm';
import type { RowScope } from '../../access/row-scope.js';
import { LysError } from '../../errors/lys-error.js';
import type { ColumnKey, RelationKey } from '../model/base-entities.js';
import { comparable } from '../model/column-values.js';
import type { ColumnModel, Fields, RelationModel } from '../model/entity-model.js';
import { scopeCondition } from './scope-condition.js';
import { allOf, anyOf, type Source, type Sql } from './sql.js';

type Related<T> = NonNullable<T> extends readonly (infer Item)[] ? Item : NonNullable<T>;

/** Conditions that must all hold: a value, one of TypeORM's operators, or conditions on a relation. */
export type Where<E> = {
  [K in ColumnKey<E>]?: NonNullable<E[K]> | FindOperator<NonNullable<E[K]>>;
} & { [K in RelationKey<E>]?: Where<Related<E[K]>> | FindOperator<unknown> };

/** The same, where `undefined` and `null` mean "do not filter on this". */
export type OptionalWhere<E> = { [K in keyof Where<E>]?: Where<E>[K] | null };

// Well within the number of placeholders that SQLite allows in a statement.
const MAX_LIST = 10_000;

const COMPARISONS: Readonly<Record<string, string>> = {
  equal: '=',
  lessThan: '<',
  lessThanOrEqual: '<=',
  moreThan: '>',
  moreThanOrEqual: '>=',
};

export function whereCondition(sql: Sql, source: Source, scope: RowScope, where: Fields): string {
  return allOf(
    Object.entries(where).map(([property, expected]) => {
      const relation = source.model.relations.get(property);
      return relation
        ? relationCondition(sql, source, scope, relation, expected)
        : columnCondition(sql, source, source.model.column(property), expected);
    }),
  );
}

function relationCondition(
  sql: Sql,
  source: Source,
  scope: RowScope,
  relation: RelationModel,
  where: unknown,
): string {
  if (typeof where !== 'object' || where === null) throw LysError.at(relation.property, 'is required');
  if (where instanceof FindOperator) {
    if (relation.from.reference) return columnCondition(sql, source, relation.from, where);
    throw new Error(
      `${relation.property} has no key here to compare. Give conditions on its columns, or use whereNotIn.`,
    );
  }
  return visibleRelation(sql, source, scope, relation, (other) =>
    whereCondition(sql, other, scope, where as Fields),
  );
}

/** A filter on a relation looks only at rows that the caller could read through it. */
export function visibleRelation(
  sql: Sql,
  source: Source,
  scope: RowScope,
  relation: RelationModel,
  condition: (other: Source) => string,
): string {
  return sql.exists(source, relation, (other) =>
    relation.inheritsVisibility
      ? condition(other)
      : allOf([scopeCondition(sql, other, scope, 'read'), condition(other)]),
  );
}

function columnCondition(sql: Sql, source: Source, column: ColumnModel, expected: unknown): string {
  const name = sql.column(source, column);
  if (
    column.type === 'json' &&
    !(expected instanceof FindOperator && ['isNull', 'not'].includes(expected.type))
  ) {
    throw new Error(
      `${column.property} is JSON, which the databases compare differently. Only IsNull() applies.`,
    );
  }
  const bind = (value: unknown): string => sql.value(column, comparable(column, value));
  if (!(expected instanceof FindOperator)) return `${name} = ${bind(expected)}`;

  const operator = expected as FindOperator<unknown>;
  const operands = operator.value as unknown[];
  const nested = (operand: unknown): string => columnCondition(sql, source, column, operand);
  switch (operator.type) {
    case 'isNull':
      return `${name} IS NULL`;
    case 'not':
      return `NOT (${nested(operator.child ?? operator.value)})`;
    case 'and':
      return allOf(operands.map(nested));
    case 'or':
      return anyOf(operands.map(nested));
    case 'in':
      if (operands.length > MAX_LIST)
        throw LysError.at(column.property, `can be compared with ${MAX_LIST} values at most`);
      return sql.isAmong(
        source,
        column,
        operands.map((value) => comparable(column, value)),
      );
    case 'between':
      return `${name} BETWEEN ${bind(operands[0])} AND ${bind(operands[1])}`;
  }
  const comparison = COMPARISONS[operator.type];
  if (!comparison)
    throw new Error(`The operator ${operator.type} is not supported. To search text, use contains().`);
  return `${name} ${comparison} ${bind(operator.value)}`;
}
