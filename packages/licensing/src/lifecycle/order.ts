import { costOf, discounted, forRestOf, line, restOf } from './bill.js';
import { type Day, laterOf } from './calendar.js';
import {
  type Agreement,
  amend,
  carry,
  type Contract,
  type Discount,
  hasContract,
  isCommitted,
  isInArrears,
  isInTrial,
  newContract,
  type PaidStanding,
  paidUp,
  type Standing,
  succeeding,
  type Terms,
} from './standing.js';

/** One period of one contract. */
export interface Cover {
  readonly contractId: string | null;
  readonly periodEnd: Day | null;
}

/** What a checkout buys. */
export type Order =
  | (Omit<Agreement, 'id'> & { readonly kind: 'START' })
  | (Cover & { readonly kind: 'SETTLE'; readonly claimed: Discount | null })
  | (Cover & {
      readonly kind: 'UPGRADE';
      readonly from: Terms;
      readonly terms: Terms;
      readonly claimed: Discount | null;
      /** The seats that it was priced for, and that price. */
      readonly seats?: number;
      readonly amount?: number;
    });

/** A checkout that buys nothing, and gives a mandate. */
export interface MethodOrder {
  readonly kind: 'METHOD';
}

export const coverOf = ({ contract }: Standing): Cover => ({
  contractId: contract?.id ?? null,
  periodEnd: contract?.period.end ?? null,
});

export function isCurrent(standing: Standing, { contractId, periodEnd }: Cover): standing is PaidStanding {
  return (
    hasContract(standing) && standing.contract.id === contractId && standing.contract.period.end === periodEnd
  );
}

/** A client in arrears may start afresh, but not to get out of a commitment. */
export function mayStart(standing: Standing, today: Day): boolean {
  return !standing.contract || (isInArrears(standing) && !isCommitted(standing.contract, today));
}

/** What an upgrade costs: the difference from what the period has been charged for, for the rest of it. */
export function prorata(
  { period, terms, seats }: Contract,
  to: Terms,
  discount: Discount | null,
  today: Day,
  held = 0,
): number {
  const difference =
    discounted(costOf(to, held), discount) - discounted(costOf(terms, seats?.charged), discount);
  return forRestOf(period, Math.max(0, difference), today);
}

/** The standing once an order is paid, or undefined if the subscription has moved on since it was priced. */
export function fulfil(
  standing: Standing,
  order: Order,
  orderId: string,
  today: Day,
): PaidStanding | undefined {
  if (order.kind === 'START') {
    if (!mayStart(standing, today) && !(isInTrial(standing) && standing.billingModeId === 'PROVIDER'))
      return undefined;
    // Paying early loses none of a trial's days.
    const firstDay = isInTrial(standing) ? laterOf(today, standing.contract?.period.end ?? today) : today;
    return succeeding(standing, newContract({ ...order, id: orderId }, 'PROVIDER', firstDay));
  }
  if (!isCurrent(standing, order) || standing.billingModeId === 'MANUAL') return undefined;

  const discount = order.claimed ?? standing.contract.discount;
  if (order.kind === 'SETTLE')
    return isInArrears(standing) ? paidUp(amend(standing, { discount })) : undefined;
  if (standing.contract.terms.priceId !== order.from.priceId || standing.statusId === 'LAPSED')
    return undefined;
  const { terms, seats = 0, amount = 0 } = order;
  const { contract } = standing;
  const held = Math.max(seats, contract.seats?.held ?? 0);
  // Seats that were given while the checkout was open have had the earlier price, or none.
  const shortfall = held > seats ? prorata(contract, terms, discount, today, held) - amount : 0;
  const counted = terms.perSeat && { seats: { held, charged: held } };
  const upgraded = amend(standing, { terms, discount, pending: null, ...counted });
  return carry(upgraded, shortfall > 0 ? [line('UPGRADE', shortfall, restOf(contract.period, today))] : []);
}
