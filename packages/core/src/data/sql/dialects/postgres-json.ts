import type { RowsAsJson } from './dialect.js';
import { parseTime } from './postgres-values.js';

// As a number of JSON, a decimal would lose digits.
const parsers: RowsAsJson['parsers'] = { decimal: String, float: Number, timestamp: parseTime };

export const postgresRowsAsJson: RowsAsJson = {
  select(expressions, columns, rest) {
    const values = columns.map(({ type }, at) =>
      parsers[type] ? `CAST(${expressions[at]} AS text)` : expressions[at],
    );
    // Unlike an aggregate, ARRAY is sure to keep the order.
    return `array_to_json(ARRAY(SELECT json_build_array(${values.join(', ')}) ${rest}))`;
  },
  parsers,
  // The most arguments that a function takes.
  maxColumns: 100,
};
