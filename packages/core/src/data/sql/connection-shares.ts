import { LRUCache } from 'lru-cache';
import type { Claimant } from '../../access/claimant.js';
import type { DatabaseSettings } from '../../config/database-settings.js';
import { isSystem, isWithinShare, othersAreActive } from '../../runtime/active-tenants.js';
import type { Claim } from '../../runtime/fair-shares.js';
import type { Statement } from './dialects/dialect.js';

/** A read that takes longer is slow. */
export const SLOW_MS = 100;
const SLOW_FOR_MS = 30_000;
const MAX_SLOW_TEXTS = 20;
// Times `slowReadsPerClient`, for a tenant whose scans have all been quick.
const MAX_QUICK_FACTOR = 4;

const isAmongOthers = (tenant: string): boolean => !isSystem(tenant) && othersAreActive(tenant);

export interface ConnectionClaim extends Claim {
  readonly isTransaction?: boolean;
}

/** Only a read can be given up. All claims have one shape, since each admission looks at all that a tenant holds. */
export function claimFor(
  use: 'read' | 'scan' | 'write' | 'transaction',
  claimant: Claimant,
): ConnectionClaim {
  const { tenant, request, isInteractive = false } = claimant;
  const abortable = use === 'read' || use === 'scan' ? claimant.abortable : undefined;
  return {
    tenant,
    request,
    isInteractive,
    abortable,
    isHeavy: use === 'scan',
    isTransaction: use === 'transaction',
  };
}

/** Who may take a connection: the bounds on a request, on a tenant, and on a tenant's slow reads. */
export class ConnectionShares {
  /** By tenant, the SQL of the reads that have lately been slow. */
  readonly #slow = new LRUCache<string, string[]>({ max: 200, ttl: SLOW_FOR_MS });
  /** By tenant, how many of its scans have lately been quick. */
  readonly #quick = new LRUCache<string, number>({ max: 1000, ttl: SLOW_FOR_MS });

  constructor(private readonly settings: DatabaseSettings) {}

  noteQuickScan(tenant: string): void {
    if (!isSystem(tenant)) this.#quick.set(tenant, (this.#quick.get(tenant) ?? 0) + 1);
  }

  noteSlow(tenant: string, { text, mayScan }: Statement): void {
    if (isSystem(tenant)) return;
    const texts = this.#slow.get(tenant) ?? [];
    this.#slow.set(
      tenant,
      mayScan || texts.includes(text) ? texts : [text, ...texts].slice(0, MAX_SLOW_TEXTS),
    );
  }

  /** Its kind shows that it may read many rows, or it has just been slow for this tenant. */
  isHeavy(tenant: string, { text, mayScan }: Statement): boolean {
    return !!mayScan || (this.#slow.size > 0 && !!this.#slow.get(tenant)?.includes(text));
  }

  /** Among others, a scan that took several cores would be several times its tenant's share. */
  confined(tenant: string, statement: Statement): Statement {
    return this.isHeavy(tenant, statement) && isAmongOthers(tenant)
      ? { ...statement, keepsToOneCore: true }
      : statement;
  }

  admits(claim: ConnectionClaim, held: readonly ConnectionClaim[], free: number): boolean {
    const { tenant, request, isInteractive, isHeavy, isTransaction } = claim;
    const { connectionsPerRequest } = this.settings;
    let [heavy, interactive, ownStatements, ownTransactions] = [0, 0, 0, 0];
    for (const each of held) {
      if (each.isHeavy) heavy += 1;
      if (each.isInteractive) interactive += 1;
      if (each.request !== request) continue;
      if (each.isTransaction) ownTransactions += 1;
      else ownStatements += 1;
    }
    if (isInteractive && !isTransaction && ownStatements >= connectionsPerRequest) return false;
    if (isHeavy && heavy >= this.#scansAtOnce(tenant)) return false;
    // In a small pool, a tenant's jobs must not shut its own users out.
    if (isInteractive && interactive === 0) return true;
    // Transactions that each need a second connection must not all wait for one another.
    const isSecond = ownTransactions > 0 && (isTransaction ? ownTransactions === 1 : ownStatements === 0);
    return isSecond || isWithinShare(tenant, held.length, free);
  }

  /** Among others, a tenant earns more by quick scans: a burst of slow ones would take every core before any was known to be slow. */
  #scansAtOnce(tenant: string): number {
    if (!isAmongOthers(tenant)) return Infinity;
    const earned = this.#slow.has(tenant) ? 0 : (this.#quick.get(tenant) ?? 0);
    return this.settings.slowReadsPerClient * Math.min(1 + earned, MAX_QUICK_FACTOR);
  }
}
