// Which tenants have lately had work in this process. Its cores are shared, whatever the application.

const ACTIVE_FOR_MS = 10_000;

let latest = { tenant: '', at: -Infinity };
let otherAt = -Infinity;

/** The work of Lys itself, and of code with no caller, goes by a name that starts with `#`. */
export const isSystem = (tenant: string): boolean => tenant.startsWith('#');

export function noteActive(tenant: string): void {
  if (isSystem(tenant)) return;
  if (tenant === latest.tenant) latest.at = performance.now();
  else [otherAt, latest] = [latest.at, { tenant, at: performance.now() }];
}

export function othersAreActive(tenant: string): boolean {
  return performance.now() - (tenant === latest.tenant ? otherAt : latest.at) < ACTIVE_FOR_MS;
}

/**
 * Whether a tenant may take one more of something. Among others it must hold fewer than are free, so one gets
 * half, two a third each, and some are left for a newcomer. Alone, it gets four fifths.
 */
export function isWithinShare(tenant: string, held: number, free: number): boolean {
  return held < free || isSystem(tenant) || (held < 4 * free && !othersAreActive(tenant));
}
