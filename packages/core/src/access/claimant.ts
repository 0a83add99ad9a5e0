import { createHash } from 'node:crypto';
import { addressGroup } from '../runtime/address-group.js';
import type { Claim } from '../runtime/fair-shares.js';
import type { ContextState } from './context.js';

/** On whose behalf a shared resource is used. */
export type Claimant = Omit<Claim, 'isHeavy'>;

export const SYSTEM: Claimant = { tenant: '#system' };

export function claimantOf(state: ContextState): Claimant {
  const { http, requestId, isQuery, systemReason, transaction } = state;
  // Other work may have effects, or be shared with other callers, and so goes on when its caller has left.
  const isAbortable = isQuery && !systemReason && !transaction;
  return {
    tenant: tenantOf(state),
    request: http ?? requestId,
    isInteractive: !!http,
    abortable: isAbortable ? http : undefined,
  };
}

/** A user's work counts for a client of their own, so staff who work on a client's rows do not slow it. */
function tenantOf({ caller, scope: { clientIds }, http }: ContextState): string {
  const [clientId] = clientIds;
  if (caller.kind === 'user') {
    const { clients } = caller.grants;
    return (clients.find(({ id }) => id === clientId) ?? clients[0])?.id ?? caller.userId;
  }
  if (clientId) return clientId;
  if (caller.kind === 'service') return `service:${caller.name}`;
  // It is stored with jobs, so it is too short to tell the address.
  const digest = http && createHash('sha256').update(addressGroup(http.address)).digest('hex');
  return digest ? `address:${digest.slice(0, 3)}` : SYSTEM.tenant;
}
