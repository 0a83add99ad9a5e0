import { FindOperator } from 'typeorm';
import { LysError } from '../../errors/lys-error.js';
import { comparable } from '../model/column-values.js';
import type { ColumnModel } from '../model/entity-model.js';
import { all, among, isNull, junction, type Ordering, type Predicate } from './predicate.js';

// Well within the number of placeholders that SQLite allows in a statement.
const MAX_LIST = 10_000;

const ORDERINGS: Readonly<Record<string, Ordering>> = {
  lessThan: '<',
  lessThanOrEqual: '<=',
  moreThan: '>',
  moreThanOrEqual: '>=',
};

/** Reads a value, or one of TypeORM's operators. `negate` says what `Not` means for a row that holds NULL. */
export function columnCondition(
  column: ColumnModel,
  expected: unknown,
  negate: (predicate: Predicate) => Predicate,
): Predicate {
  const operator = expected instanceof FindOperator ? (expected as FindOperator<unknown>) : undefined;
  if (column.type === 'json' && !['isNull', 'not'].includes(operator?.type ?? '')) {
    throw new Error(
      `${column.property} is JSON, which the databases compare differently. Only IsNull() applies.`,
    );
  }
  if (!operator) return among(column, [comparable(column, expected)]);

  const operands = operator.value as unknown[];
  const nested = (operand: unknown): Predicate => columnCondition(column, operand, negate);
  const compared = (ordering: Ordering, value: unknown): Predicate => ({
    kind: 'compare',
    column,
    operator: ordering,
    value: comparable(column, value),
  });
  switch (operator.type) {
    case 'equal':
      return among(column, [comparable(column, operator.value)]);
    case 'isNull':
      return isNull(column);
    case 'not':
      return negate(nested(operator.child ?? operator.value));
    case 'and':
    case 'or':
      return junction(operator.type === 'and' ? 'all' : 'any', operands.map(nested));
    case 'in':
      if (operands.length > MAX_LIST)
        throw LysError.at(column.property, `can be compared with ${MAX_LIST} values at most`);
      return among(
        column,
        operands.map((value) => comparable(column, value)),
      );
    case 'between':
      return all(compared('>=', operands[0]), compared('<=', operands[1]));
  }
  const ordering = ORDERINGS[operator.type];
  if (!ordering)
    throw new Error(`The operator ${operator.type} is not supported. To search text, use contains().`);
  return compared(ordering, operator.value);
}
