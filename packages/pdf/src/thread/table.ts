import { inBold, type Run, type Table } from './blocks.js';
import { type Box, FAINT, heightOf, type Line, type Pen } from './pen.js';
import type { Sheet } from './sheet.js';

const PADDING = 4;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);

/** Draws a table across its box. Each page repeats the header, and a row stays whole unless it is very tall. */
export function drawTable(
  { aligns, rows: [head = [], ...body] }: Table,
  box: Box,
  pen: Pen,
  sheet: Sheet,
): void {
  const titles = head.map(inBold);
  const widths = widthsOf([titles, ...body], box, pen);
  const cells = widths.map((width, at) => ({
    ...box,
    x: box.x + sum(widths.slice(0, at)) + PADDING,
    width: width - 2 * PADDING,
    align: aligns[at],
  }));
  const wrapped = (row: Run[][]): Line[][] => cells.map((cell, at) => pen.wrap(row[at] ?? [], cell));
  const tallness = (row: Line[][]): number => Math.max(...row.map(({ length }) => length));
  const heightOfRow = (row: Line[][]): number => tallness(row) * heightOf(box) + 2 * PADDING;
  // Markdown needs a header, so a table that wants none leaves it empty.
  const header = titles.flat().some(({ text }) => text) ? wrapped(titles) : undefined;

  const drawRow = (row: Line[][]): void => {
    sheet.y += PADDING;
    for (let line = 0; line < tallness(row); line++) {
      if (sheet.need(heightOf(box)) && row !== header) repeatHeader();
      cells.forEach((cell, at) => pen.draw(row[at]?.[line] ?? [], cell, sheet.y));
      sheet.y += heightOf(box);
    }
    sheet.y += PADDING - 2;
    pen.stroke(box.x, box.x + box.width, sheet.y, row === header ? FAINT : undefined);
    sheet.y += 2;
  };
  const repeatHeader = (): void => void (header && heightOfRow(header) < sheet.height / 3 && drawRow(header));

  sheet.need((header ? heightOfRow(header) : 0) + 3 * heightOf(box));
  if (header) drawRow(header);
  for (const row of body.map(wrapped)) {
    if (sheet.need(Math.min(heightOfRow(row), sheet.height / 3))) repeatHeader();
    drawRow(row);
  }
}

/** Each column gets room for its longest word, and the rest goes to those with the most text. */
function widthsOf(rows: readonly Run[][][], { width, size }: Box, pen: Pen): number[] {
  const columns = (rows[0] ?? []).map((_, at, { length }) => {
    const extents = rows.map((row) => pen.extent(row[at] ?? [], size));
    const [least = 0, most = 0] = [0, 1].map(
      (end) => extents.reduce((widest, each) => Math.max(widest, each[end] ?? 0), 0) + 2 * PADDING,
    );
    // A column of short cells, such as prices, is never wrapped for the sake of a long one.
    const floor = most <= width / length ? most : Math.min(least, width / length);
    return { floor, wish: most - floor };
  });
  const [spare, wished] = [
    width - sum(columns.map(({ floor }) => floor)),
    sum(columns.map(({ wish }) => wish)),
  ];
  if (wished > spare) return columns.map(({ floor, wish }) => floor + (spare * wish) / wished);
  const natural = columns.map(({ floor, wish }) => floor + wish);
  return natural.map((each) => (each * width) / sum(natural));
}
