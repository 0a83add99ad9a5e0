import { addDays, type Day, laterOf } from './calendar.js';
import {
  type Agreement,
  amend,
  hasContract,
  isInTrial,
  newContract,
  type PaidStanding,
  type Standing,
  succeeding,
} from './standing.js';

export interface TrialLength {
  readonly days: number;
  /** How long before its end the client is reminded. */
  readonly reminderDays: number;
}

/** A trial is a period that costs nothing, before the first of its contract. It binds to no commitment. */
export function beginTrial(
  free: Standing,
  agreement: Agreement,
  converts: boolean,
  length: TrialLength,
  today: Day,
): PaidStanding {
  const begun = amend(newContract(agreement, 'PROVIDER', today), {
    period: { start: today, end: today },
    lines: [],
    periodAmount: 0,
    commitmentEnd: null,
    trial: { converts, remindOn: null, freeVersionId: free.planVersionId },
  });
  return succeeding(free, prolong(begun, length, today));
}

/** Moves a trial's end, and with it the reminder, any cancellation, and the first payment. */
export function prolong(
  standing: PaidStanding,
  { days, reminderDays }: TrialLength,
  today: Day,
): PaidStanding {
  const { period, pending, trial } = standing.contract;
  const end = addDays(period.end, days);
  const remindOn = laterOf(addDays(end, -reminderDays), addDays(today, 1));
  return amend(standing, {
    startedOn: end,
    period: { ...period, end },
    pending: pending && { ...pending, on: end },
    trial: trial && { ...trial, remindOn: remindOn < end ? remindOn : null },
  });
}

/** A trial now ends in its plan, unless it has been cancelled. */
export function withPaymentMethod(standing: Standing): Standing {
  if (!hasContract(standing) || !isInTrial(standing)) return standing;
  const { trial } = standing.contract;
  return amend(standing, { trial: trial && { ...trial, converts: true } });
}
