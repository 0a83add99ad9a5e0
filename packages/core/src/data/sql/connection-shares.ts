import { LRUCache } from 'lru-cache';
import type { DatabaseSettings } from '../../config/database-settings.js';
import { isSystem, isWithinShare, othersAreActive } from '../../runtime/active-tenants.js';
import type { Claim } from '../../runtime/fair-shares.js';
import type { Statement } from './dialects/dialect.js';

/** A read that takes longer is slow. */
export const SLOW_MS = 100;
const SLOW_FOR_MS = 30_000;
const MAX_SLOW_TEXTS = 20;

export interface ConnectionClaim extends Claim {
  readonly isTransaction?: boolean;
}

/** Who may take a connection: the bounds on a request, on a tenant, and on a tenant's slow reads. */
export class ConnectionShares {
  /** By tenant, the SQL of the reads that have lately been slow. */
  readonly #slow = new LRUCache<string, string[]>({ max: 200, ttl: SLOW_FOR_MS });

  constructor(private readonly settings: DatabaseSettings) {}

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

  admits(claim: ConnectionClaim, held: ReadonlySet<ConnectionClaim>, free: number): boolean {
    const { tenant, request, isInteractive, isHeavy, isTransaction } = claim;
    const { connectionsPerRequest, slowReadsPerClient } = this.settings;
    let [heavy, interactive, ownStatements, ownTransactions] = [0, 0, 0, 0];
    for (const each of held) {
      if (each.isHeavy) heavy += 1;
      if (each.isInteractive) interactive += 1;
      if (each.request !== request) continue;
      if (each.isTransaction) ownTransactions += 1;
      else ownStatements += 1;
    }
    if (isInteractive && !isTransaction && ownStatements >= connectionsPerRequest) return false;
    if (isHeavy && heavy >= slowReadsPerClient && this.#slow.has(tenant) && othersAreActive(tenant))
      return false;
    // In a small pool, a tenant's jobs must not shut its own users out.
    if (isInteractive && interactive === 0) return true;
    // Transactions that each need a second connection must not all wait for one another.
    const isSecond = ownTransactions > 0 && (isTransaction ? ownTransactions === 1 : ownStatements === 0);
    return isSecond || isWithinShare(tenant, held.size, free);
  }
}
