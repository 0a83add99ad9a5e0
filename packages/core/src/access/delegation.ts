import type { UserCaller } from './caller.js';
import { RowScope } from './row-scope.js';
import { ORGANIZATION_ROLE, type Webservice } from './webservice.js';

// The chain applies these itself, so that no link, not even a host's, gives a key what its user has.

export function isDelegatedTo({ grants }: UserCaller, webservice: Webservice): boolean {
  return (
    !webservice.sessionOnly &&
    webservice.accessLevels.includes(ORGANIZATION_ROLE) &&
    grants.clients.some(({ webservices }) => webservices.includes(webservice.code))
  );
}

export function withinDelegation({ userId, grants }: UserCaller, scope: RowScope): RowScope {
  const ids = grants.clients.map(({ id }) => id);
  return RowScope.of(userId, scope.all ? ids : ids.filter((id) => scope.clientIds.includes(id)));
}
