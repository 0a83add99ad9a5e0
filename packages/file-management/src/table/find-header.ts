import type { Findings } from '../findings.js';
import { ImportFailure } from '../import-failure.js';
import { Allowance, BeyondGlance, GLANCE_BYTES } from '../sheet/glance.js';
import type { Opening, Sheet, Workbook } from '../sheet/workbook.js';
import type { HeaderNames } from './header-names.js';
import { betterFirst, type Header, isUsable, SheetTop } from './sheet-top.js';

const EXAMPLE = /e[xj]emp[li]|example|sample|esempio|beispiel|muster|voorbeeld|przykład|пример|dummy/i;

/** Finds the sheet, or the delimiter, and the row that have the columns. Undefined if it asks which sheet. */
export async function findHeader(
  workbook: Workbook,
  names: HeaderNames,
  sheetName: string | undefined,
  { findings, isGlance }: Opening,
): Promise<Header | undefined> {
  const isText = workbook.format === 'CSV';
  const named = sheetName === undefined || isText ? undefined : sheetNamed(workbook, sheetName);
  const allowance = new Allowance(isGlance, 2 * GLANCE_BYTES);
  const headers: Header[] = [];
  let failure: Error | undefined;
  for (const sheet of named ? [named] : workbook.sheets) {
    const top = new SheetTop(sheet, names);
    await top.read(allowance).catch((error: unknown) => {
      if (error instanceof BeyondGlance) {
        if (!top.best && !isText) findings.unsettled.add(`The sheet ${sheet.name} has not been looked at.`);
        // A wrong delimiter makes quotes look broken. With the right one, the fault is met again.
      } else if (!(error instanceof ImportFailure && (isText || (sheet.isHidden && !named)))) throw error;
      if (!sheet.isHidden || named) failure ??= error;
    });
    if (top.best) headers.push(top.best);
  }

  const visible = headers.filter(({ sheet }) => named ?? !sheet.isHidden).sort(betterFirst);
  const [best] = visible;
  if (failure && (!best?.placed.length || (failure instanceof BeyondGlance && !isUsable(best) && !isText)))
    throw failure;
  if (!best) throw new ImportFailure(emptiness(headers, named));
  if (isText) return best;

  const rivals = visible.filter((other) => other !== best && rivalsWith(other, best));
  if (rivals.length > 0) return void askWhichSheet([best, ...rivals], findings);
  for (const { sheet } of headers.filter((other) => other !== best && other.rowsBelow > 0)) {
    const message = `The ${sheet.isHidden ? 'hidden ' : ''}sheet ${sheet.name} holds data, and is not imported.`;
    findings.warn({ code: 'IGNORED_SHEET', value: sheet.name, message });
  }
  return best;
}

function sheetNamed({ sheets, mayHaveMoreSheets }: Workbook, wanted: string): Sheet {
  const sheet =
    sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => name?.toLowerCase() === wanted.toLowerCase());
  if (sheet) return sheet;
  const text = `The file has no sheet ${wanted}. It has ${listOf(sheets.map(({ name = '' }) => name))}.`;
  throw mayHaveMoreSheets ? new BeyondGlance(text) : new ImportFailure(text);
}

/** Whether another sheet may be the one that is meant. It need not have every column, since headers can be mapped. */
function rivalsWith(other: Header, best: Header): boolean {
  if (other.rowsBelow === 0) return false;
  if (isUsable(other) || best.placed.length === 0) return true;
  const isNear = other.placed.length > other.missing.length && other.rowsBelow >= best.rowsBelow;
  return isNear || (EXAMPLE.test(best.sheet.name ?? '') && other.texts.length > 1);
}

function askWhichSheet(headers: readonly Header[], findings: Findings): void {
  const usable = headers.filter(isUsable);
  const [one, other] = (usable.length > 1 ? usable : headers).map(({ sheet }) => sheet.name);
  const doubt = usable.length > 1 ? 'both have the columns' : 'could each be meant';
  findings.ask({
    option: 'sheet',
    text: `The sheets ${one} and ${other} ${doubt}. Set the option sheet to one of them.`,
    choices: headers.map(({ sheet, texts, samples: [first = []] }) => ({
      value: sheet.name ?? '',
      example: `${listOf(texts)} / ${listOf(first)}`,
    })),
  });
}

function emptiness([hidden]: readonly Header[], named: Sheet | undefined): string {
  if (named) return `The sheet ${named.name} is empty.`;
  return hidden
    ? `The file is empty but for the hidden sheet ${hidden.sheet.name}. Set the option sheet to import that.`
    : 'The file is empty.';
}

export function listOf(texts: readonly string[]): string {
  const filled = texts.filter(Boolean);
  return (
    filled
      .slice(0, 20)
      .map((text) => text.slice(0, 50))
      .join(', ') + (filled.length > 20 ? ', …' : '')
  );
}
