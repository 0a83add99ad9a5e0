import { LysError } from '../errors/lys-error.js';
import type { Permission } from './permission.js';
import { RowScope } from './row-scope.js';
import { CONNECTED, INTERNAL_SERVICE, ORGANIZATION_ROLE, OWNER, ROLE } from './webservice.js';

const internalService: Permission = {
  accessLevels: [INTERNAL_SERVICE],
  decide: ({ caller }, { accessLevels }) =>
    caller.kind === 'service' && accessLevels.includes(INTERNAL_SERVICE)
      ? { allow: RowScope.ALL }
      : undefined,
};

const anonymous: Permission = {
  accessLevels: [],
  decide({ caller }, webservice) {
    if (webservice.public === 'signed-out' && caller.kind === 'user') {
      return { deny: new LysError('ALREADY_CONNECTED_ERROR', 'You are already signed in. Sign out first.') };
    }
    return webservice.public ? { allow: RowScope.SHARED } : undefined;
  },
};

const user: Permission = {
  accessLevels: [CONNECTED, OWNER, ROLE],
  decide({ caller }, { accessLevels, code }) {
    if (caller.kind !== 'user') return undefined;
    const { superUser, webservices } = caller.grants;
    if (superUser || (accessLevels.includes(ROLE) && webservices.includes(code)))
      return { allow: RowScope.ALL };
    if (accessLevels.includes(CONNECTED) || accessLevels.includes(OWNER)) {
      return { allow: RowScope.ownedBy(caller.userId) };
    }
    return undefined;
  },
};

const organization: Permission = {
  accessLevels: [ORGANIZATION_ROLE],
  decide({ caller }, { accessLevels, code }) {
    if (caller.kind !== 'user' || !accessLevels.includes(ORGANIZATION_ROLE)) return undefined;
    const ids = caller.grants.clients
      .filter(({ owner, webservices }) => owner || webservices.includes(code))
      .map(({ id }) => id);
    if (ids.length === 0) return undefined;
    return { allow: RowScope.ownedBy(caller.userId).plus(RowScope.ofClients(ids)) };
  },
};

/** By the names that the option `permissions` knows them by. */
export const BUILT_IN_PERMISSIONS: Readonly<Record<string, Permission>> = {
  'internal-service': internalService,
  anonymous,
  user,
  organization,
};
