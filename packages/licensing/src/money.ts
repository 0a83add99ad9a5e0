/** An amount in a currency. */
export interface Money {
  /** In minor units. */
  readonly amount: number;
  readonly currencyId: string;
  /** The currency's decimals. */
  readonly minorUnit: number;
}

/** `1900` with two decimals is `19.00`. */
export function decimalOf({ amount, minorUnit }: Pick<Money, 'amount' | 'minorUnit'>): string {
  const digits = String(amount).padStart(minorUnit + 1, '0');
  return minorUnit === 0 ? digits : `${digits.slice(0, -minorUnit)}.${digits.slice(-minorUnit)}`;
}

export const moneyInWords = (money: Money): string => `${decimalOf(money)} ${money.currencyId}`;

// Thousandths of a percent are whole numbers, so that 25.5% is computed exactly.
const WHOLE = 100_000;
const partsOf = (percent: number): number => Math.round(percent * 1000);

/** An amount with tax added. The tax is rounded once, half up. */
export const withTax = (net: number, percent: number): number =>
  net + Math.round((net * partsOf(percent)) / WHOLE);

/** What is left of an amount that holds tax. It undoes `withTax` exactly. */
export const withoutTax = (total: number, percent: number): number =>
  Math.round((total * WHOLE) / (WHOLE + partsOf(percent)));
