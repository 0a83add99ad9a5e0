import { FindOperator } from 'typeorm';
import { LysError } from '../../errors/lys-error.js';
import { checkText, comparable } from '../model/column-values.js';
import { toStored } from '../model/entity-values.js';
import { type ColumnModel, isText } from '../model/entity-model.js';
import { all, among, isNull, junction, matching, type Ordering, type Predicate } from './predicate.js';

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
  const stored = (value: unknown): unknown =>
    comparable(column, value === null ? null : toStored(column, value));
  if (!operator) return among(column, [stored(expected)]);

  const operands = operator.value as unknown[];
  const nested = (operand: unknown): Predicate => columnCondition(column, operand, negate);
  const compared = (ordering: Ordering, value: unknown): Predicate => ({
    kind: 'compare',
    column,
    operator: ordering,
    value: stored(value),
  });
  switch (operator.type) {
    case 'equal':
      return among(column, [stored(operator.value)]);
    case 'isNull':
      return isNull(column);
    case 'not':
      return negate(nested(operator.child ?? operator.value));
    case 'and':
    case 'or':
      return junction(operator.type === 'and' ? 'all' : 'any', operands.map(nested));
    case 'in':
    case 'any':
      if (operands.length > MAX_LIST)
        throw LysError.at(column.property, `can be compared with ${MAX_LIST} values at most`);
      return among(column, operands.map(stored));
    case 'like':
    case 'ilike':
      return like(column, toStored(column, operator.value), operator.type === 'ilike');
    case 'between':
      return all(compared('>=', operands[0]), compared('<=', operands[1]));
  }
  const ordering = ORDERINGS[operator.type];
  if (!ordering)
    throw new Error(
      `The operator ${operator.type} is not supported. Use the others, or SQL in database.report.`,
    );
  return compared(ordering, operator.value);
}

function like(column: ColumnModel, written: unknown, ignoresCase: boolean): Predicate {
  if (!isText(column)) throw new Error(`${column.property} is not text, so Like does not apply to it.`);
  // PostgreSQL refuses a pattern that ends in the middle of an escape.
  const pattern = checkText(written, column.property).replace(/\\[^]?/g, (escape) => escape.padEnd(2, '\\'));
  return matching(column, (sql, source) => {
    sql.mayScan = true;
    return sql.dialect.text.like(sql.column(source, column), pattern, sql.bind, ignoresCase);
  });
}
