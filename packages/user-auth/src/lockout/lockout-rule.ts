export interface Failures {
  readonly failures: number;
  readonly lastFailureAt: Date;
}

export const FORGOTTEN_AFTER_MS = 24 * 3600_000;

/** The highest step of the schedule that has been reached counts, from the last failure. */
export function secondsLocked(
  { failures, lastFailureAt }: Failures,
  now: number,
  schedule: Readonly<Record<number, number>>,
): number {
  // Keys that are whole numbers come in ascending order.
  const [, seconds] = Object.entries(schedule).findLast(([least]) => failures >= Number(least)) ?? [];
  return seconds ? Math.max(0, Math.ceil((lastFailureAt.getTime() - now) / 1000 + seconds)) : 0;
}

export function afterFailure(before: Failures | undefined, now: number): Failures {
  const recent = before && now - before.lastFailureAt.getTime() < FORGOTTEN_AFTER_MS ? before.failures : 0;
  return { failures: recent + 1, lastFailureAt: new Date(now) };
}
