import { type FieldProblem, fieldProblemsOf, storableText } from '@lys/core';
import type { Type } from '@nestjs/common';
import { validateSync } from 'class-validator';
import { BadCell, type CellReader } from '../column/cell-readers.js';
import { type Cell, columnLetters, isBlank, type SheetRow, textOf } from '../sheet/workbook.js';
import type { Placed } from './header.js';

// In any language: `#VALUE!`, `#NOM?`, `#¡REF!`, `#NV`, and the `####` of a column that was too narrow.
const SPREADSHEET_ERROR = /^#(N\/?[ABDV]|[¡¿]?\p{Lu}[\p{Lu}/0]+[!?]|#{2,})$/u;
const REQUIRED = new BadCell('is required');

export interface RowError {
  readonly row: number;
  readonly column: string | null;
  readonly cell: string | null;
  readonly value: string | null;
  readonly message: string;
}

/** A row of the file. It has no errors, or is not to be saved. */
export interface ReadRow<Row> {
  readonly source: SheetRow;
  readonly values: Row;
  readonly errors: readonly RowError[];
}

/** Turns the cells of a sheet's rows into instances of an import's row class, and says what is wrong where. */
export class RowReader<Row extends object> {
  constructor(
    private readonly rowClass: Type<Row>,
    private readonly columns: readonly (Placed & { readonly reader: CellReader })[],
    /** A row with more cells than this has had them pushed out of their columns. */
    private readonly width: number,
  ) {}

  observe(row: SheetRow): void {
    if (this.isShifted(row)) return;
    for (const { index, reader } of this.columns) {
      const cell = reader.observe && cleaned(row.cells[index]);
      if (cell) reader.observe?.(cell, row.number);
    }
  }

  /** Throws if a column can still be read in more than one way. */
  settle(): void {
    for (const { reader, header } of this.columns) reader.settle?.(header);
  }

  read(source: SheetRow): ReadRow<Row> {
    const values = new this.rowClass();
    if (this.isShifted(source)) {
      const message =
        'The row has more cells than the header. A value with a comma, or another delimiter, needs quotes.';
      return { source, values, errors: this.locate(source, [{ path: '', message }]) };
    }
    const problems: FieldProblem[] = [];
    for (const { column, index, reader } of this.columns) {
      const cell = cleaned(source.cells[index]);
      const value = !cell ? (column.optional ? null : REQUIRED) : (errorIn(cell) ?? reader.read(cell));
      if (value instanceof BadCell)
        problems.push({ path: column.property, message: `${column.property} ${value.reason}` });
      else (values as Record<string, unknown>)[column.property] = value;
    }
    problems.push(
      ...fieldProblemsOf(validateSync(values, { skipMissingProperties: true, forbidUnknownValues: false })),
    );
    return { source, values, errors: this.locate(source, problems) };
  }

  /** Says where problems with a row's properties are, in the file's own words. */
  locate({ number, cells }: SheetRow, problems: readonly FieldProblem[]): RowError[] {
    return problems.map(({ path, message }) => {
      const placed = this.columns.find(({ column }) => column.property === path);
      if (!placed)
        return { row: number, column: null, cell: null, value: null, message: storableText(message, 1000) };
      const worded = message.startsWith(`${path} `) ? placed.header + message.slice(path.length) : message;
      return {
        row: number,
        column: storableText(placed.header, 255),
        cell: `${columnLetters(placed.index)}${number}`,
        value: storableText(textOf(cells[placed.index]), 255),
        message: storableText(worded, 1000),
      };
    });
  }

  private isShifted({ cells }: SheetRow): boolean {
    return cells.length > this.width && !cells.slice(this.width).every(isBlank);
  }
}

/** Text as it looks: one spelling for each accent and space, and nothing unseen at its ends. */
function cleaned(cell: Cell): Cell {
  if (typeof cell !== 'string') return cell;
  // This is how exporters keep a spreadsheet from dropping a code's zeros.
  if (cell.startsWith('="')) cell = cell.replace(/^="([^"]*)"$/, '$1');
  if (!/[^ -~]/.test(cell)) return cell.trim();
  return cell
    .normalize('NFC')
    .replace(/\r\n?/g, '\n')
    .replace(/[\xa0\u202f]/g, ' ')
    .replace(/[\0\u200b\ufeff]/g, '')
    .trim();
}

function errorIn(cell: NonNullable<Cell>): BadCell | undefined {
  const isError = typeof cell === 'string' ? SPREADSHEET_ERROR.test(cell) : cell.kind === 'error';
  return isError ? new BadCell(`has no value, but ${textOf(cell)}`) : undefined;
}
