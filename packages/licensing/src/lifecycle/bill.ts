import { type Day, daysBetween, laterOf, type Period } from './calendar.js';
import type { Contract, Discount, Terms } from './standing.js';

/** One line of what a client is charged. It comes to `quantity` × `unitAmount`, in minor units. */
export interface BillLine {
  /**
   * `CARRIED_FORWARD` is what a payment had too much or too little, and comes back on the next bill as
   * `BROUGHT_FORWARD`. `PAYMENT` is money that paid for nothing that Lys knows of.
   */
  readonly kind:
    | 'PLAN'
    | 'SEATS'
    | 'ADDED_SEATS'
    | 'UPGRADE'
    | 'DISCOUNT'
    | 'CARRIED_FORWARD'
    | 'BROUGHT_FORWARD'
    | 'PAYMENT';
  readonly quantity: number;
  readonly unitAmount: number;
  /** The days that it is for. */
  readonly period?: Period;
}

export const line = (
  kind: BillLine['kind'],
  unitAmount: number,
  period?: Period,
  quantity = 1,
): BillLine => ({
  kind,
  quantity,
  unitAmount,
  ...(period && { period }),
});

export const totalOf = (lines: readonly BillLine[] = []): number =>
  lines.reduce((sum, { quantity, unitAmount }) => sum + quantity * unitAmount, 0);

export const discounted = (amount: number, discount: Discount | null): number =>
  Math.round((amount * (100 - (discount?.percent ?? 0))) / 100);

/** The seats beyond those that the price includes. */
export const extraSeats = ({ perSeat }: Terms, seats: number): number =>
  perSeat ? Math.max(0, seats - perSeat.included) : 0;

/** What a period costs with so many seats, before any discount. */
export const costOf = (terms: Terms, seats = 0): number =>
  terms.amount + extraSeats(terms, seats) * (terms.perSeat?.amount ?? 0);

/** A move to a smaller plan takes back the seats that it has no room for. */
export const seatsWithin = ({ seatLimit }: Terms, seats: number): number =>
  Math.min(seats, seatLimit ?? seats);

export const restOf = (period: Period, today: Day): Period => ({
  ...period,
  start: laterOf(today, period.start),
});

/** An amount × the remaining days ÷ the days in the period. Today counts as remaining. */
export function forRestOf(period: Period, amount: number, today: Day): number {
  const { start, end } = restOf(period, today);
  return Math.round((amount * daysBetween(start, end)) / daysBetween(period.start, period.end));
}

export function periodLines(
  terms: Terms,
  discount: Discount | null,
  seats: number,
  period: Period,
): BillLine[] {
  const [cost, extra] = [costOf(terms, seats), extraSeats(terms, seats)];
  const reduction = discounted(cost, discount) - cost;
  return [
    line('PLAN', terms.amount, period),
    ...(extra > 0 ? [line('SEATS', terms.perSeat?.amount ?? 0, period, extra)] : []),
    ...(reduction < 0 ? [line('DISCOUNT', reduction)] : []),
  ];
}

/** Makes lines come to an amount. The difference waits for the next bill, so that no cent is lost. */
export function balanced(
  lines: readonly BillLine[],
  amount: number,
): { lines: readonly BillLine[]; carried: readonly BillLine[] } {
  const surplus = amount - totalOf(lines);
  return surplus === 0
    ? { lines, carried: [] }
    : { lines: [...lines, line('CARRIED_FORWARD', surplus)], carried: [line('BROUGHT_FORWARD', -surplus)] };
}

/** What the current period costs. One that 0.1.0 began has an amount and no lines. */
export function linesOf({ lines, period, periodAmount }: Contract): readonly BillLine[] {
  return lines?.[0]?.period?.end === period.end ? lines : [line('PLAN', periodAmount, period)];
}

/**
 * What a contract owes, or is owed, beside the price of a period. If its period is unpaid, that includes what was
 * moved onto that period's bill: giving up the period does not undo seats that have been used.
 */
export function leftOf(contract: Contract, endsOn: Day = contract.period.end): readonly BillLine[] {
  const moved = contract.periodPayment === 'PAID' ? [] : linesOf(contract);
  return [
    ...moved.filter(({ kind }) => !['PLAN', 'SEATS', 'DISCOUNT'].includes(kind)),
    ...(contract.carried ?? []),
  ]
    .map((each) => cutAt(each, endsOn))
    .filter(({ unitAmount }) => unitAmount !== 0);
}

/** Seats are not owed for the days after their contract. */
function cutAt(whole: BillLine, end: Day): BillLine {
  const { kind, period, unitAmount } = whole;
  if (kind === 'BROUGHT_FORWARD' || !period || period.end <= end) return whole;
  return {
    ...whole,
    period: { ...period, end },
    unitAmount: unitAmount - forRestOf(period, unitAmount, end),
  };
}
