import { balanced, periodLines, seatsWithin, totalOf } from './bill.js';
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
  if (!terms) {
    // One that is billed by hand is invoiced as the contract ends, and needs no collection.
    const finalCharge = billingModeId === 'PROVIDER' && finalChargeOf(standing);
    const free = onFreePlan(pending?.planVersionId ?? trial?.freeVersionId ?? standing.planVersionId);
    return finalCharge ? { ...free, finalCharge } : free;
  }

  const startedOn = terms.months === contract.terms.months ? contract.startedOn : day;
  const period = periodAround(startedOn, terms.months, day);
  const changesPlan = terms.planVersionId !== contract.terms.planVersionId;
  const held = changesPlan ? seatsWithin(terms, seats?.held ?? 0) : (seats?.held ?? 0);
  const owed = [...periodLines(terms, discount, held, period), ...(contract.carried ?? [])];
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

function commitmentEndAfter(standing: PaidStanding, { commitment }: Terms, anchor: Day): Day | null {
  const { commitmentEnd, period } = standing.contract;
  if (isInTrial(standing))
    return commitment.durationMonths > 0 ? addMonths(period.end, commitment.durationMonths) : null;
  const renews = commitmentEnd === period.end && standing.statusId !== 'LAPSED';
  return renews ? addMonths(period.end, commitment.renewalMonths, anchor) : commitmentEnd;
}

/** That of a contract which has ended, or which ends with its current period. */
export function finalChargeOf(standing: Standing): FinalCharge | undefined {
  if (!hasContract(standing)) return standing.finalCharge ?? undefined;
  const { id: contractId, terms, plusTax = false, carried: lines = [], period } = standing.contract;
  if (standing.statusId === 'LAPSED' || termsOn(standing, period.end) || totalOf(lines) <= 0)
    return undefined;
  return { contractId, terms, plusTax, lines, on: period.end };
}

/** The amount is before any tax that is added to it. */
export interface Charge {
  readonly on: Day;
  readonly amount: number;
  readonly terms: Terms;
  readonly plusTax: boolean;
}

/** What is to be collected or invoiced next, if anything. */
export function nextCharge(standing: Standing): Charge | undefined {
  if (standing.statusId === 'LAPSED') return undefined;
  const isDue = standing.contract?.periodPayment === 'DUE' && standing.billingModeId === 'PROVIDER';
  const { contract, finalCharge } = hasContract(standing) && !isDue ? nextPeriod(standing) : standing;
  if (!contract) return finalCharge ? { ...finalCharge, amount: totalOf(finalCharge.lines) } : undefined;
  const { period, periodAmount: amount, terms, plusTax = false } = contract;
  return { on: period.start, amount, terms, plusTax };
}
