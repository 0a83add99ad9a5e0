import { Injectable } from '@nestjs/common';
import { type Caller, isDelegated, NO_SESSION, type SessionReference } from './caller.js';
import { Context, signInRequired } from './context.js';
import { GrantCache } from './grant-cache.js';
import { RowScope } from './row-scope.js';

/**
 * Acts for someone later, with the rights that they have by then, as a webhook does for whoever registered it.
 *
 * ```ts
 * const maker = callers.referenceTo(ctx); // plain data, for a JSON column
 * const theirs = await webservices.authorize(await callers.contextOf(ctx, maker), 'allTickets');
 * ```
 */
@Injectable()
export class Callers {
  /** @internal */
  constructor(private readonly grants: GrantCache) {}

  /** The user in the client that they act in. It outlasts their session, but not an API key that they use. */
  referenceTo({ caller, scope }: Context): SessionReference {
    if (caller.kind !== 'user') throw signInRequired();
    // What staff may do does not end with a membership.
    const clientId = scope.all ? undefined : caller.grants.clients[0]?.id;
    return {
      userId: caller.userId,
      sessionId: isDelegated(caller) ? caller.sessionId : NO_SESSION,
      ...(clientId && { clientId }),
    };
  }

  /**
   * Their context before any permission is asked. Throws `ACCESS_DENIED_ERROR` if they may no longer sign in,
   * and `PERMISSION_DENIED` if they have left the client. Call it before the first write of a transaction.
   */
  async contextOf({ requestId, http }: Context, reference: SessionReference): Promise<Context> {
    const caller = await this.grants.callerOf(reference, requestId);
    if (caller.kind !== 'user') throw signInRequired();
    return new Context({ caller, scope: ownRowsOf(caller), requestId, http });
  }
}

export const ownRowsOf = (caller: Caller): RowScope =>
  caller.kind === 'user' ? RowScope.ownedBy(caller.userId) : RowScope.SHARED;
