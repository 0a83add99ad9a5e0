import { addDays, type Day } from './calendar.js';
import { ended, nextPeriod } from './next-period.js';
import { amend, hasContract, onFreePlan, type PaidStanding, type Standing } from './standing.js';

/** How long a period may go unpaid before it is past due. A direct debit takes up to two weeks. */
const PATIENCE_DAYS = { DUE: 3, TRIED: 14 };
/** How long a final charge is waited for. It is under a month, so that its collection never runs twice. */
const FINAL_CHARGE_DAYS = 25;

export interface Milestone {
  readonly on: Day;
  readonly then: Standing;
}

/** The next thing that happens to a subscription if nobody does anything. */
export function nextMilestone(standing: Standing, graceDays: number): Milestone | undefined {
  if (!hasContract(standing)) {
    const { finalCharge, planVersionId } = standing;
    return finalCharge
      ? { on: addDays(finalCharge.on, FINAL_CHARGE_DAYS), then: onFreePlan(planVersionId) }
      : undefined;
  }
  const { period, periodPayment, graceEnd, trial } = standing.contract;
  if (trial?.remindOn)
    return { on: trial.remindOn, then: amend(standing, { trial: { ...trial, remindOn: null } }) };
  // A trial that was never paid for ends on the free plan, and locks nobody out.
  if (graceEnd && graceEnd <= period.end)
    return {
      on: graceEnd,
      then: trial ? ended(standing, trial.freeVersionId, graceEnd) : amend(standing, {}, 'LAPSED'),
    };
  if (standing.statusId === 'ACTIVE' && standing.billingModeId === 'PROVIDER' && periodPayment !== 'PAID') {
    const on = addDays(period.start, PATIENCE_DAYS[periodPayment]);
    return { on, then: pastDue(standing, on, graceDays) };
  }
  return { on: period.end, then: nextPeriod(standing) };
}

export const pastDue = (standing: PaidStanding, since: Day, graceDays: number): PaidStanding =>
  amend(standing, { graceEnd: addDays(since, graceDays) }, 'PAST_DUE');
