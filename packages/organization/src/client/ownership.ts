import { type Context, LysError } from '@lys/core';
import type { Client } from './client.entity.js';

/** The client's owner, in person, or a super user. The host's own code, which has no user, passes too. */
export function speaksFor({ caller, scope }: Context, { id, ownerId }: Client): boolean {
  if (caller.kind !== 'user') return scope.all;
  if (caller.grants.vouchedByClient && caller.grants.confinedTo !== id) return false;
  return !caller.grants.delegated && (caller.userId === ownerId || caller.grants.superUser);
}

/** Throws unless `speaksFor`. `verb` continues "Only its owner may". */
export function refuseUnlessOwner(ctx: Context, client: Client, verb: string): void {
  if (!speaksFor(ctx, client))
    throw new LysError('PERMISSION_DENIED', `Only its owner may ${verb} a client.`);
}
