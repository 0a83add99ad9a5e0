import { type BillLine, leftOf, periodLines, totalOf } from './bill.js';
import { addMonths, type Day, type Period, periodAround } from './calendar.js';

/** Where a subscription stands in its lifecycle. */
export type SubscriptionStatus = 'FREE' | 'ACTIVE' | 'PAST_DUE' | 'LAPSED';

export type BillingModeCode = 'PROVIDER' | 'MANUAL';

/** The state machine: where each status may lead. */
export const TRANSITIONS: Readonly<Record<SubscriptionStatus, readonly SubscriptionStatus[]>> = {
  FREE: ['ACTIVE'],
  ACTIVE: ['PAST_DUE', 'LAPSED', 'FREE'],
  PAST_DUE: ['ACTIVE', 'LAPSED', 'FREE'],
  LAPSED: ['ACTIVE', 'FREE'],
};

/** A price as it was agreed. Later changes to periods, currencies and commitments do not reach it. */
export interface Terms {
  readonly planVersionId: string;
  readonly priceId: string;
  readonly amount: number;
  readonly currencyId: string;
  readonly minorUnit: number;
  readonly periodId: string;
  readonly months: number;
  readonly commitment: {
    readonly id: string;
    readonly durationMonths: number;
    readonly renewalMonths: number;
    readonly noticeMonths: number;
  };
  readonly perSeat?: { readonly amount: number; readonly included: number };
  /** The plan's limit, if its price is by seat. */
  readonly seatLimit?: number;
}

export interface Discount {
  readonly id: string;
  readonly percent: number;
}

/** A plan version, with no terms if it is the free one. */
export interface Offer {
  readonly planVersionId: string;
  readonly terms: Terms | null;
}

/** A contract keeps this until its first period is paid. The trial ends on the contract's `startedOn`. */
export interface TrialTerms {
  /** The client has a payment method. */
  readonly converts: boolean;
  /** Null once the reminder is out. */
  readonly remindOn: Day | null;
  /** Where the client goes back to if it does not pay. */
  readonly freeVersionId: string;
}

/** One unbroken run of billing periods. A change of plan keeps it, with its dates and its commitment. */
export interface Contract {
  readonly id: string;
  /** The day from which periods are counted. A change between monthly and yearly moves it. */
  readonly startedOn: Day;
  readonly terms: Terms;
  readonly discount: Discount | null;
  readonly period: Period;
  /** What the current period costs. It is fixed when the period begins. */
  readonly periodAmount: number;
  /** `TRIED` is a payment that is on its way, or that has failed. */
  readonly periodPayment: 'DUE' | 'TRIED' | 'PAID';
  /** The day on which a subscription that is past due lapses. */
  readonly graceEnd: Day | null;
  readonly commitmentEnd: Day | null;
  readonly pending: (Offer & { readonly on: Day }) | null;

  // A contract that 0.1.0 stored has none of the following.
  /** What `periodAmount` is made of. */
  readonly lines?: readonly BillLine[];
  /** What goes onto the next bill. */
  readonly carried?: readonly BillLine[];
  /** For a price by seat: those in use, and the most that this period has been charged for. */
  readonly seats?: { readonly held: number; readonly charged: number };
  /** Tax is added to its amounts. That is settled when it begins. */
  readonly plusTax?: boolean;
  readonly trial?: TrialTerms | null;
  /** The end of the last period that was billed by hand. */
  readonly billedByHand?: Day;
  /** The end of the last period that was paid at a checkout. */
  readonly paidAtCheckout?: Day;
  /** The end of a period whose debit was on its way when staff took over the billing. */
  readonly awaitsDebit?: Day;
  /** A payment for its final charge has come early, and is on its way or has failed. */
  readonly finalChargeTried?: boolean;
}

/** What a contract still owed when it ended, such as seats that were added in its last period. */
export interface FinalCharge {
  readonly contractId: string;
  readonly terms: Terms;
  readonly plusTax: boolean;
  readonly lines: readonly BillLine[];
  readonly on: Day;
  /** A payment for it is on its way, or has failed. */
  readonly tried?: boolean;
}

/** All that the rules know of a subscription. It has a contract unless it is `FREE`. */
export interface Standing {
  readonly statusId: SubscriptionStatus;
  readonly billingModeId: BillingModeCode;
  readonly planVersionId: string;
  readonly contract: Contract | null;
  readonly finalCharge?: FinalCharge | null;
}

/** What a new contract is made from. */
export interface Agreement extends Pick<Contract, 'id' | 'terms' | 'discount' | 'plusTax'> {
  readonly seats?: number;
}

export type PaidStanding = Standing & { readonly contract: Contract };

export const hasContract = (standing: Standing): standing is PaidStanding => standing.contract !== null;

export const isInArrears = ({ statusId }: Standing): boolean => ['PAST_DUE', 'LAPSED'].includes(statusId);

export const isCommitted = ({ commitmentEnd }: Contract, today: Day): boolean =>
  !!commitmentEnd && today < commitmentEnd;

export const isInTrial = ({ contract }: Standing): boolean =>
  !!contract?.trial && contract.period.end === contract.startedOn;

export const billedAlike = (one: Terms, other: Terms): boolean =>
  one.periodId === other.periodId &&
  one.currencyId === other.currencyId &&
  one.commitment.id === other.commitment.id;

/** Null if the contract will have ended by then. */
export function termsOn(standing: PaidStanding, day: Day): Terms | null {
  const { pending, terms, trial } = standing.contract;
  if (pending && pending.on <= day) return pending.terms;
  return isInTrial(standing) && !trial?.converts && standing.billingModeId === 'PROVIDER' ? null : terms;
}

export function amend(
  standing: PaidStanding,
  changes: Partial<Contract>,
  statusId = standing.statusId,
): PaidStanding {
  const contract = { ...standing.contract, ...changes };
  return {
    statusId,
    billingModeId: standing.billingModeId,
    planVersionId: contract.terms.planVersionId,
    contract: statusId === 'PAST_DUE' ? contract : { ...contract, graceEnd: null },
  };
}

export function paidUp(standing: PaidStanding): PaidStanding {
  const endsTrial = standing.contract.trial && !isInTrial(standing);
  return amend(standing, { periodPayment: 'PAID', ...(endsTrial && { trial: null }) }, 'ACTIVE');
}

/** Leaves the current period to an invoice. */
export const billedByHand = (standing: PaidStanding): PaidStanding =>
  paidUp(amend(standing, { billedByHand: standing.contract.period.end }));

export function carry(standing: PaidStanding, lines: readonly BillLine[] = []): PaidStanding {
  if (lines.length === 0) return standing;
  return amend(standing, { carried: [...(standing.contract.carried ?? []), ...lines] });
}

/** What an earlier contract left to pay goes onto the one that follows it, if that is in the same currency. */
export function succeeding({ contract, finalCharge }: Standing, next: PaidStanding): PaidStanding {
  const { currencyId } = (contract ?? finalCharge)?.terms ?? {};
  const left = contract ? leftOf(contract, next.contract.period.start) : finalCharge?.lines;
  return currencyId === next.contract.terms.currencyId ? carry(next, left) : next;
}

export function onFreePlan(planVersionId: string): Standing {
  return { statusId: 'FREE', billingModeId: 'PROVIDER', planVersionId, contract: null };
}

export function newContract(
  { id, terms, discount, seats = 0, plusTax }: Agreement,
  billingModeId: BillingModeCode,
  firstDay: Day,
): PaidStanding {
  const { durationMonths } = terms.commitment;
  const period = periodAround(firstDay, terms.months, firstDay);
  const lines = periodLines(terms, discount, seats, period);
  return {
    statusId: 'ACTIVE',
    billingModeId,
    planVersionId: terms.planVersionId,
    contract: {
      id,
      startedOn: firstDay,
      terms,
      discount,
      period,
      lines,
      periodAmount: totalOf(lines),
      periodPayment: 'PAID',
      graceEnd: null,
      commitmentEnd: durationMonths > 0 ? addMonths(firstDay, durationMonths) : null,
      pending: null,
      ...(terms.perSeat && { seats: { held: seats, charged: seats } }),
      ...(plusTax && { plusTax }),
      ...(billingModeId === 'MANUAL' && { billedByHand: period.end }),
    },
  };
}
