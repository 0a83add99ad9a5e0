import type { ColumnType } from '../../model/entity-model.js';
import type { RowsAsJson } from './dialect.js';
import { type Parser, parseTime } from './postgres-values.js';

// These travel as text. JSON has no NaN, would round a decimal, and spells a time in another way.
const PARSERS: Partial<Record<ColumnType, Parser>> = { decimal: String, float: Number, timestamp: parseTime };

export const postgresRowsAsJson: RowsAsJson = {
  select(columns, expressions, rest) {
    const names = columns.map((_column, at) => `_${at}`);
    const values = columns.map(({ type }, at) => (PARSERS[type] ? `CAST(_${at} AS text)` : `_${at}`));
    // In the same SELECT, JSON would be made of every row before the sort and the limit.
    const rows = `(SELECT ${expressions.join(', ')} ${rest}) _rows(${names.join(', ')})`;
    // Unlike an aggregate, ARRAY keeps the order.
    return `array_to_json(ARRAY(SELECT json_build_array(${values.join(', ')}) FROM ${rows}))`;
  },
  parserFor(columns) {
    const texts = columns.flatMap(({ type }, at) => (PARSERS[type] ? { at, parse: PARSERS[type] } : []));
    return (rows) => {
      for (const { at, parse } of texts)
        for (const row of rows) if (row[at] !== null) row[at] = parse(row[at] as string);
      return rows;
    };
  },
  // The most arguments that a function takes.
  maxColumns: 100,
};
