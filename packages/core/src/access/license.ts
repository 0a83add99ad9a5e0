import { LysError } from '../errors/lys-error.js';
import type { Caller } from './caller.js';
import { RowScope } from './row-scope.js';
import type { Webservice } from './webservice.js';

/**
 * Takes the clients in which the caller has no licence out of a scope, and refuses a member who has none
 * left. It reads only the grants, so it costs no statement and holds in a service without licensing.
 */
export function withinLicense(caller: Caller, webservice: Webservice, scope: RowScope): RowScope {
  if (caller.kind !== 'user' || scope.all || webservice.licensed === false) return scope;
  const { unlicensed, unlicensedDetail = 'You have no licence for this.', clients } = caller.grants;
  if (!unlicensed) return scope;

  const [problem] = Object.values(unlicensed);
  if (problem && !webservice.public && clients.every(({ id }) => unlicensed[id]))
    throw new LysError(problem, unlicensedDetail);
  return RowScope.of(
    scope.ownerId,
    scope.clientIds.filter((id) => !unlicensed[id]),
  );
}
