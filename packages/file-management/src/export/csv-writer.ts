import { type ExportColumn, type OpenExport, withoutFormulas } from '@lys/core';
import { isTurnedDate } from '../column/dates.js';
import { asLiteral, BYTE_ORDER_MARK, csvLines } from '../sheet/text/csv-notation.js';
import { isReadBack, unambiguous } from './read-back.js';

/** What a spreadsheet would make a number, a date or a time of. A short whole number looks the same afterwards. */
const CONVERTED = /^(?![1-9]\d{0,10}$|0$)[\p{Sc}(.,]{0,2}\d[\d\s.,:/%()\p{Sc}-]*(e[-+]?\d+| ?[ap]m)?$/iu;
const MONTH = 'jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec';
const AS_DATE = new RegExp(
  String.raw`^(\d{1,2}[-/ ]?)?(${MONTH})(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?([-/ ]?\d{1,4}){0,2}$`,
  'i',
);
// eslint-disable-next-line no-control-regex -- a text file does not keep them
const CONTROL = /[\0-\x08\x0b-\x1f]/;

export async function* csvTexts(
  columns: readonly ExportColumn[],
  batches: ReturnType<OpenExport['rows']>,
): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csvLines([columns.map(({ name }) => withoutFormulas(name))]);
  for await (const rows of batches)
    yield csvLines(rows.map((values) => columns.map(({ type }, at) => cellOf(values[at], type))));
}

function cellOf(value: string | null | undefined, type: ExportColumn['type']): string {
  if (!value) return '';
  // A host's own scalar may have one of our names, and hold anything.
  if (type === 'TEXT' || !/^-?\d[\d.:TZ-]*$|^(true|false)$/.test(value)) return textCell(value);
  if (type !== 'NUMBER') return value;
  // A spreadsheet keeps fifteen digits.
  return value.length > 16 ? asLiteral(unambiguous(value)) : unambiguous(value);
}

function textCell(text: string): string {
  const isConverted =
    text.length <= 64 &&
    (CONVERTED.test(text) || (/\d/.test(text) && (AS_DATE.test(text) || isTurnedDate(text))));
  return isConverted || !isReadBack(text) || CONTROL.test(text) ? asLiteral(text) : withoutFormulas(text);
}
