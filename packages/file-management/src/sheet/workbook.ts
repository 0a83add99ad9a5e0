import type { ImportLimits } from '../file-settings.js';
import type { Findings } from '../findings.js';

/** What a workbook knows of a cell beyond its text. A text cell, and every cell of a CSV file, is a string. */
export type TypedCell =
  | NumberCell
  | { readonly kind: 'date'; /** `YYYY-MM-DD`. */ readonly text: string }
  | { readonly kind: 'error'; readonly text: string }
  /** A text that an export has marked to be taken as it stands. */
  | { readonly kind: 'exact'; readonly text: string };

export interface NumberCell {
  readonly kind: 'number';
  /** With a decimal point, and to the fifteen digits that a spreadsheet keeps. */
  readonly text: string;
  /** XLSX and XLS give its number format, and ODS what that makes of it. */
  readonly format?: string;
  readonly shown?: string;
}

export type Cell = string | TypedCell | undefined;

/** Cells of one column that show as one. */
export interface Merge {
  readonly column: number;
  readonly firstRow: number;
  readonly lastRow: number;
}

export interface SheetRow {
  /** As a spreadsheet numbers it, from 1. */
  readonly number: number;
  readonly cells: readonly Cell[];
  readonly isHidden?: boolean;
  /** Those that start in it, where the format tells them with the row. */
  readonly merges?: readonly Merge[];
  /** The last row of a text file that ends with no line break. */
  readonly isUnterminated?: boolean;
}

export interface Sheet {
  /** A text file has a delimiter instead. */
  readonly name?: string;
  readonly delimiter?: string;
  readonly isHidden?: boolean;
  /** Reads from the top each time, a few rows at once, with the empty ones or without. */
  rows(): AsyncIterable<readonly SheetRow[]>;
  /** Where the format lists them apart from the rows. */
  merges?(): Promise<Merge[]>;
}

export interface Workbook {
  readonly format: 'CSV' | 'XLSX' | 'XLS' | 'ODS';
  /** A CSV file has one for each delimiter that it may use. */
  readonly sheets: readonly Sheet[];
  /** A preview has stopped looking before the end. */
  readonly mayHaveMoreSheets?: boolean;
  readonly encoding?: string;
  /** A workbook says which day its serial dates count from. */
  readonly dateSystem?: DateSystem;
  close?(): Promise<unknown>;
}

/** How a file is to be read. */
export interface Opening {
  readonly limits: ImportLimits;
  readonly findings: Findings;
  readonly encoding?: string;
  /** For a preview: no step may take longer for a larger file. */
  readonly isGlance?: boolean;
}

export type DateSystem = 1900 | 1904;

/** No real row comes near it, and it keeps one row from filling the memory. */
export const MAX_ROW_LENGTH = 1024 * 1024;
export const MAX_COLUMNS = 16_384;
export const MAX_SHEETS = 1000;

export const textOf = (cell: Cell): string => (typeof cell === 'object' ? cell.text : (cell ?? ''));

export function isBlank(cell: Cell): boolean {
  if (typeof cell !== 'string') return !cell;
  const first = cell.charCodeAt(0);
  // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
  return !(first > 32 && first < 127) && !/[^\s\p{DI}\0\x1a]/u.test(cell);
}

/** 0 is `A`, and 26 is `AA`. */
export function columnLetters(index: number): string {
  return (
    (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26))
  );
}

/** `C7` is in column 2. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}
