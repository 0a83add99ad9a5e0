import type { Caller } from '../access/caller.js';
import { Context } from '../access/context.js';
import { RowScope } from '../access/row-scope.js';

interface StoredContext {
  readonly caller: Caller;
  readonly scope: Pick<RowScope, 'all' | 'ownerId' | 'organizationIds'>;
  readonly systemReason?: string;
  readonly webservice?: string;
}

/** The caller and the scope as they are now. A job keeps them, even if its user then signs out. */
export function storeContext({ state: { caller, scope, systemReason, webservice } }: Context): string {
  return JSON.stringify({ caller, scope, systemReason, webservice } satisfies StoredContext);
}

export function restoreContext(json: string, requestId: string): Context {
  const { scope, ...state } = JSON.parse(json) as StoredContext;
  const owned = scope.ownerId ? RowScope.ownedBy(scope.ownerId) : RowScope.SHARED;
  return new Context({
    ...state,
    requestId,
    scope: scope.all ? RowScope.ALL : owned.plus(RowScope.ofOrganizations(scope.organizationIds)),
  });
}
