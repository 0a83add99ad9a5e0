export interface Failures {
  readonly failures: number;
  readonly lastFailureAt: Date;
}

export const FORGOTTEN_AFTER_MS = 24 * 3600_000;

/** Three failures lock for a minute, and five for a quarter of an hour, from the last of them. */
export function secondsLocked({ failures, lastFailureAt }: Failures, now: number): number {
  const lockMs = failures >= 5 ? 15 * 60_000 : failures >= 3 ? 60_000 : undefined;
  return lockMs ? Math.max(0, Math.ceil((lastFailureAt.getTime() + lockMs - now) / 1000)) : 0;
}

export function afterFailure(before: Failures | undefined, now: number): Failures {
  const recent = before && now - before.lastFailureAt.getTime() < FORGOTTEN_AFTER_MS ? before.failures : 0;
  return { failures: recent + 1, lastFailureAt: new Date(now) };
}
