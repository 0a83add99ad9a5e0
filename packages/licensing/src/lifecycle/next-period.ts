import { balanced, type BillLine, leftOf, line, periodLines, seatsWithin, totalOf } from './bill.js';
import { addMonths, type Day, periodAround } from './calendar.js';
import {
  amend,
  billedByHand,
  type FinalCharge,
  hasContract,
  isInTrial,
  onFreePlan,
  type PaidStanding,
  paidUp,
  type Standing,
  type Terms,
  termsOn,
} from './standing.js';

/** What a subscription becomes when its period ends. */
export function nextPeriod(standing: PaidStanding): Standing {
  const { contract, billingModeId } = standing;
  const { pending, discount, trial, seats } = contract;
  const day = contract.period.end;
  const terms = termsOn(standing, day);
  if (!terms)
    return ended(standing, pending?.planVersionId ?? trial?.freeVersionId ?? standing.planVersionId, day);

  const startedOn = terms.months === contract.terms.months ? contract.startedOn : day;
  const period = periodAround(startedOn, terms.months, day);
  const changesPlan = terms.planVersionId !== contract.terms.planVersionId;
  const held = changesPlan ? seatsWithin(terms, seats?.held ?? 0) : (seats?.held ?? 0);
  const owed = [...periodLines(terms, discount, held, period), ...broughtForward(standing)];
  const periodAmount = Math.max(0, totalOf(owed));
  const next = amend(standing, {
    terms,
    startedOn,
    period,
    periodAmount,
    ...balanced(owed, periodAmount),
    ...(seats && { seats: { held, charged: held } }),
    periodPayment: 'DUE',
    pending: pending && pending.on > day ? pending : null,
    commitmentEnd: commitmentEndAfter(standing, terms, startedOn),
  });
  if (billingModeId === 'MANUAL') return billedByHand(next);
  return periodAmount === 0 ? paidUp(next) : next;
}

/** A grace that outlasts its period does not forgive it. A client that has lapsed has not had the period. */
function broughtForward({ contract, statusId }: PaidStanding): readonly BillLine[] {
  if (statusId !== 'PAST_DUE') return leftOf(contract);
  return [line('BROUGHT_FORWARD', contract.periodAmount, contract.period), ...(contract.carried ?? [])];
}

function commitmentEndAfter(standing: PaidStanding, { commitment }: Terms, anchor: Day): Day | null {
  const { commitmentEnd, period } = standing.contract;
  if (isInTrial(standing))
    return commitment.durationMonths > 0 ? addMonths(period.end, commitment.durationMonths) : null;
  const renews = commitmentEnd === period.end && standing.statusId !== 'LAPSED';
  return renews ? addMonths(period.end, commitment.renewalMonths, anchor) : commitmentEnd;
}

/** The free plan, with whatever the contract still owes. One that is billed by hand gets an invoice for that instead. */
export function ended(standing: PaidStanding, freeVersionId: string, on: Day): Standing {
  const finalCharge = standing.billingModeId === 'PROVIDER' && owedAtEnd(standing, on);
  return finalCharge ? { ...onFreePlan(freeVersionId), finalCharge } : onFreePlan(freeVersionId);
}

export function owedAtEnd({ contract }: PaidStanding, on: Day): FinalCharge | undefined {
  const { id: contractId, terms, plusTax = false, finalChargeTried: tried } = contract;
  const lines = leftOf(contract, on);
  return totalOf(lines) > 0 ? { contractId, terms, plusTax, lines, on, ...(tried && { tried }) } : undefined;
}

/** The amount is before any tax that is added to it. */
export interface Charge {
  readonly on: Day;
  readonly amount: number;
  readonly terms: Terms;
  readonly plusTax: boolean;
  /** It is a final charge that the provider has made a payment for. */
  readonly tried?: boolean;
}

/** What is to be collected or invoiced next, if anything. */
export function nextCharge(standing: Standing): Charge | undefined {
  if (standing.statusId === 'LAPSED') return undefined;
  const isDue = standing.contract?.periodPayment === 'DUE' && standing.billingModeId === 'PROVIDER';
  const { contract, finalCharge } =
    // A payment that has been tried is not asked for again with the next.
    hasContract(standing) && !isDue
      ? nextPeriod(amend(standing, { periodPayment: 'PAID' }, 'ACTIVE'))
      : standing;
  if (!contract) return finalCharge ? { ...finalCharge, amount: totalOf(finalCharge.lines) } : undefined;
  const { period, periodAmount: amount, terms, plusTax = false } = contract;
  return { on: period.start, amount, terms, plusTax };
}
