import { costOf, discounted, seatsWithin } from './bill.js';
import type { Day } from './calendar.js';
import { ended } from './next-period.js';
import { changeDay, earliestChangeDay, mayGiveNotice, noticeDeadline } from './notice.js';
import { coverOf, mayStart, type Order, prorata } from './order.js';
import { Refusal } from './refusal.js';
import {
  amend,
  type Discount,
  hasContract,
  isInArrears,
  isInTrial,
  type Offer,
  onFreePlan,
  type PaidStanding,
  type Standing,
  type Terms,
} from './standing.js';

export interface Change {
  readonly standing: Standing;
  readonly effectiveOn: Day;
}

export interface Quote {
  readonly order: Order;
  /** Before any tax that is added. */
  readonly amount: number;
  readonly terms: Terms;
  readonly plusTax: boolean;
}

/** What bears on a price, beside the plan. */
export interface Buyer {
  readonly claimed: Discount | null;
  readonly seats: number;
  /** Whether a contract that began now would have tax added. */
  readonly plusTax: boolean;
}

/** What follows from a client asking for a plan: a change that costs nothing now, or something to pay. */
export function choosePlan(standing: Standing, offer: Offer, buyer: Buyer, today: Day): Change | Quote {
  const { terms, planVersionId } = offer;
  if (!terms) {
    if (hasContract(standing)) return cancel(standing, planVersionId, today);
    if (standing.planVersionId === planVersionId) throw samePlan();
    return { standing: { ...standing, ...onFreePlan(planVersionId) }, effectiveOn: today };
  }
  if (!hasContract(standing)) return start(terms, buyer, null);
  const { pending, trial, discount } = standing.contract;
  const samePrice = terms.priceId === standing.contract.terms.priceId;
  const withdraws = !buyer.claimed && !!pending && samePrice;
  if (standing.billingModeId === 'MANUAL' && !withdraws)
    throw new Refusal(
      'BILLING_TERMS_CHANGE_ERROR',
      'This subscription is invoiced. Ask us to change its plan.',
    );
  // Only a payment, or a payment method, lets a trial go on past its end.
  if (isInTrial(standing) && standing.billingModeId === 'PROVIDER' && !(samePrice && trial?.converts))
    return start(terms, buyer, discount);
  return isInArrears(standing)
    ? catchUp(standing, terms, buyer, today)
    : changePlan(standing, terms, buyer, today);
}

/** What is paid for runs to its end. What is unpaid, and under no commitment, ends now. */
export function cancel(standing: Standing, freeVersionId: string, today: Day): Change {
  if (!hasContract(standing))
    throw new Refusal('NO_ACTIVE_SUBSCRIPTION', 'The free plan has nothing to cancel.');
  return mayStart(standing, today)
    ? { standing: ended(standing, freeVersionId, today), effectiveOn: today }
    : giveNotice(standing, { planVersionId: freeVersionId, terms: null }, today);
}

function start(terms: Terms, { claimed, seats: held, plusTax }: Buyer, earlier: Discount | null): Quote {
  const [discount, seats] = [claimed ?? earlier, seatsWithin(terms, held)];
  const amount = discounted(costOf(terms, seats), discount);
  return { order: { kind: 'START', terms, discount, seats, plusTax }, amount, terms, plusTax };
}

/** Pays the period that is overdue. */
export function settle(standing: PaidStanding, claimed: Discount | null): Quote {
  const { periodAmount: amount, terms, plusTax = false } = standing.contract;
  return { order: { kind: 'SETTLE', ...coverOf(standing), claimed }, amount, terms, plusTax };
}

function catchUp(standing: PaidStanding, terms: Terms, buyer: Buyer, today: Day): Quote {
  const { contract, statusId } = standing;
  const samePrice = terms.priceId === contract.terms.priceId;
  if (mayStart(standing, today) && !(samePrice && statusId === 'PAST_DUE'))
    return start(terms, buyer, contract.discount);
  if (!samePrice)
    throw new Refusal(
      'SUBSCRIPTION_EXPIRED',
      'A payment is overdue. Choose your current plan to pay it first.',
    );
  return settle(standing, buyer.claimed);
}

function changePlan(standing: PaidStanding, terms: Terms, buyer: Buyer, today: Day): Change | Quote {
  const { contract } = standing;
  const { terms: from, plusTax = false } = contract;
  if (from.currencyId !== terms.currencyId || from.commitment.id !== terms.commitment.id) {
    throw new Refusal(
      'BILLING_TERMS_CHANGE_ERROR',
      `A change of plan keeps its currency and commitment: ${from.currencyId}, ${from.commitment.id}. For other terms, cancel, and subscribe again once that has taken effect.`,
    );
  }

  const { claimed } = buyer;
  const [discount, seats] = [claimed ?? contract.discount, seatsWithin(terms, buyer.seats)];
  if (terms.priceId === from.priceId) {
    if (!contract.pending && discount?.id === contract.discount?.id) throw samePlan();
    return { standing: amend(standing, { pending: null, discount }), effectiveOn: today };
  }
  if (terms.periodId !== from.periodId || costOf(terms, seats) < costOf(from, buyer.seats))
    return giveNotice(amend(standing, { discount }), { planVersionId: terms.planVersionId, terms }, today);
  const amount = prorata(contract, terms, discount, today, seats);
  return {
    order: { kind: 'UPGRADE', ...coverOf(standing), from, terms, claimed, seats, amount },
    amount,
    terms,
    plusTax,
  };
}

function giveNotice(standing: PaidStanding, offer: Offer, today: Day): Change {
  if (!mayGiveNotice(standing, today)) {
    throw new Refusal(
      'NOTICE_PERIOD_EXPIRED_ERROR',
      `Notice was due by ${noticeDeadline(standing, today)}, so the commitment runs until ${earliestChangeDay(standing, today)}.`,
    );
  }
  const on = changeDay(standing.contract, today);
  return { standing: amend(standing, { pending: { ...offer, on } }), effectiveOn: on };
}

const samePlan = (): Refusal => new Refusal('SAME_PLAN_ERROR', 'You have this plan already.');
