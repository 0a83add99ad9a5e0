import type { TextOrder } from '../model/entity-model.js';
import { digestOf } from '../model/index-name.js';
import type { Dialect } from './dialects/dialect.js';

/** A text column as an order compares it: as a dictionary does, or by its place among an enum's values. */
export function sortedBy(dialect: Dialect, column: string, order: TextOrder): string {
  if (order === 'dictionary') return dialect.text.sorted(column);
  const places = order.map((value, index) => `WHEN ${column} = ${dialect.literal(value)} THEN ${index}`);
  return `CASE ${places.join(' ')} WHEN ${column} IS NOT NULL THEN ${order.length} END`;
}

/** A value to compare with `sortedBy`. */
export function sortedValue(dialect: Dialect, text: string, order: TextOrder): string | number {
  if (order === 'dictionary') return dialect.text.sortedValue(text);
  return order.includes(text) ? order.indexOf(text) : order.length;
}

/** The column that stands in for an expression, where an index cannot hold one. */
export const hiddenColumnName = (...what: readonly unknown[]): string =>
  `lys_${digestOf(JSON.stringify(what))}`;
