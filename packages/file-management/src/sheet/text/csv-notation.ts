import { withoutFormulas } from '@lys/core';
import Papa from 'papaparse';

export const CSV_TYPE = 'text/csv; charset=utf-8';
// Without it, Excel reads UTF-8 as the system's own encoding.
export const BYTE_ORDER_MARK = '\ufeff';

// What `withoutFormulas` adds.
const GUARD = /(^|[;\t\r\n])'(?=(?:['"]|[^\S\t\r\n]){0,1000}[-=+@＝＋－＠])/g;
const PIECE = /(?:^=|&)(?:"([^"]*(?:""[^"]*)*)"|CHAR\((\d\d?)\))/gy;

export const csvLines = (rows: string[][]): string => (rows.length > 0 ? `${Papa.unparse(rows)}\r\n` : '');

export const unguarded = (text: string): string => (text.includes("'") ? text.replace(GUARD, '$1') : text);

/** `="00123"`, which a spreadsheet shows as it stands. Excel takes up to 255 characters between two quotes. */
export function asLiteral(text: string): string {
  const inner = withoutFormulas(`x${text}`).slice(1);
  // eslint-disable-next-line no-control-regex -- these would not come back from a text file
  const pieces = inner.match(/[^\0-\x08\x0b-\x1f]{1,120}|[^]/gu) ?? [];
  const written = pieces.map((piece) =>
    piece < ' ' && !/^[\t\n]/.test(piece)
      ? `CHAR(${piece.charCodeAt(0)})`
      : `"${piece.replaceAll('"', '""')}"`,
  );
  return `=${written.join('&')}`;
}

/** The text of such a cell, or undefined for any other. */
export function literalIn(cell: string): string | undefined {
  let [text, length] = ['x', 0];
  for (const [all, quoted, code] of cell.matchAll(PIECE)) {
    text += quoted?.replaceAll('""', '"') ?? String.fromCharCode(Number(code));
    length += all.length;
  }
  return length === cell.length ? unguarded(text).slice(1) : undefined;
}
