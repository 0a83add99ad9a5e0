import { type BillLine, withoutTax } from '@lys/licensing';
import type { DocumentFacts, DocumentLine } from './document-facts.js';

export interface Amounts {
  readonly net: number;
  readonly tax: number;
  readonly total: number;
}

export const DAY_MS = 86_400_000;

export const dayOf = (time: Date): string => time.toISOString().slice(0, 10);

export const sumOf = (lines: readonly BillLine[]): number =>
  lines.reduce((sum, { quantity, unitAmount }) => sum + quantity * unitAmount, 0);

/**
 * Splits what was paid. VAT is rounded once for the rate, and never by line. For a correction, `before` is what has
 * been credited already, so that the parts of an invoice add up to exactly its VAT.
 */
export function split(total: number, percent: number, before = 0): Amounts {
  const net = withoutTax(before + total, percent) - withoutTax(before, percent);
  return { net, tax: total - net, total };
}

/** Lines before VAT that add up to `net`. Where prices include VAT, a cent that rounding loses goes to the next line. */
export function netLines(
  lines: readonly BillLine[],
  net: number,
  describe: (line: BillLine) => string,
): DocumentLine[] {
  const whole = sumOf(lines);
  let [soFar, netSoFar] = [0, 0];
  return lines.map((line) => {
    const { quantity, unitAmount, period } = line;
    soFar += quantity * unitAmount;
    const share = Math.round((soFar * net) / whole) - netSoFar;
    netSoFar += share;
    const unitPrice = Math.round((share * 100) / quantity) / 100;
    return { description: describe(line), ...(period && { period }), quantity, unitPrice, net: share };
  });
}

/** By ISO 4217, as far as `Intl` knows. */
export const usualDecimalsOf = (currency: string): number =>
  new Intl.NumberFormat('en', { style: 'currency', currency }).resolvedOptions().maximumFractionDigits ?? 2;

/** A document's VAT in the seller's currency, in hundredths, if that is not the document's own. */
export function exchangedTax(tax: number, { exchange, minorUnit }: DocumentFacts): number | undefined {
  return exchange && Math.round(tax * exchange.rate * 10 ** (2 - minorUnit));
}
