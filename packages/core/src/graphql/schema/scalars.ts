import { GraphQLError, GraphQLScalarType, Kind, type ValueNode } from 'graphql';
import { isCalendarDate } from '../../data/model/column-values.js';
import { parseDecimal } from '../../data/model/decimal.js';

function asDecimal(value: unknown, node?: ValueNode): string {
  if (!parseDecimal(value))
    throw new GraphQLError('Expected a decimal number, such as "19.90".', { nodes: node });
  return String(value).trim();
}

function asDate(value: unknown, node?: ValueNode): string {
  if (!isCalendarDate(value)) throw new GraphQLError('Expected a date written YYYY-MM-DD.', { nodes: node });
  return value;
}

const NUMERIC_KINDS: readonly Kind[] = [Kind.STRING, Kind.INT, Kind.FLOAT];

/** An exact decimal: a string out, and a string or a number in. */
export const Decimal = new GraphQLScalarType<string, string>({
  name: 'Decimal',
  description: 'An exact decimal number. It is returned as a string, and accepted as a string or a number.',
  serialize: (value) => (typeof value === 'string' ? value : asDecimal(value)),
  parseValue: (value) => asDecimal(value),
  // A literal keeps its digits, which a double would not.
  parseLiteral: (node) => asDecimal(NUMERIC_KINDS.includes(node.kind) && 'value' in node && node.value, node),
});

/** A day with no time and no zone, as the string `YYYY-MM-DD`. Its name in the schema is `Date`. */
export const CalendarDate = new GraphQLScalarType<string, string>({
  name: 'Date',
  description: 'A day, written YYYY-MM-DD.',
  serialize: (value) => (typeof value === 'string' ? value : asDate(value)),
  parseValue: (value) => asDate(value),
  parseLiteral: (node) => asDate(node.kind === Kind.STRING && node.value, node),
});

/** Any JSON value. Its name in the schema is `JSON`. */
export const Json = new GraphQLScalarType({ name: 'JSON', description: 'Any JSON value.' });
