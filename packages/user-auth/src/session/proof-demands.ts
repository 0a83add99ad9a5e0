import type { Grants } from '@lys/core';
import type { UserSession } from './session.entity.js';

/** What a session must have shown for some of its user's grants to count. */
export interface ProofDemand {
  /** `client` holds back what the user has in the client that they act in. The others hold back everything. */
  readonly of: 'client' | 'staff' | 'everyone';
  readonly secondFactor?: boolean;
  /** The only way in which the session may have been opened. */
  readonly method?: string;
}

type Shown = Pick<UserSession, 'method' | 'secondFactor' | 'provedAt' | 'createdAt' | 'confinedTo'>;

const NOT_STAFF = { superUser: false, webservices: [] };

/** What a session has of its user's grants, given how it was opened. `named` is the client that the request names. */
export function withinProof(
  all: Grants,
  session: Shown,
  demands: readonly ProofDemand[],
  named?: string,
): Grants {
  const { confinedTo, provedAt, createdAt } = session;
  const grants: Grants = {
    ...all,
    provedAt: (provedAt ?? createdAt).getTime(),
    // Whoever runs a client's provider can vouch for anyone, so its word counts in that client alone.
    ...(confinedTo && {
      ...NOT_STAFF,
      clients: all.clients.filter(({ id }) => id === confinedTo),
      confinedTo,
    }),
  };
  const isStaff = grants.superUser || grants.webservices.length > 0;
  const unmet = demands.filter((demand) => (demand.of !== 'staff' || isStaff) && shortfall(demand, session));
  // The way in comes first, since a factor that is added in this session would not help.
  const first = unmet.find(({ method }) => method && method !== session.method) ?? unmet[0];
  if (!first) return grants;
  return {
    ...grants,
    ...(unmet.some(({ of }) => of !== 'client') && NOT_STAFF),
    clients: [],
    // Without it, the user's own rows in the client would count as rows that they have left behind.
    confinedTo: grants.confinedTo ?? (grants.clients.find(({ id }) => id === named) ?? grants.clients[0])?.id,
    unlicensed: undefined,
    withheld: shortfall(first, session),
  };
}

function shortfall({ method, secondFactor }: ProofDemand, session: Shown): Grants['withheld'] {
  if (method && method !== session.method) {
    const detail = 'This client accepts only its own single sign-on. Sign in through that.';
    return { code: 'SIGN_IN_METHOD_REQUIRED', detail, more: { method } };
  }
  return secondFactor && !session.secondFactor
    ? { code: 'SECOND_FACTOR_ENROLMENT_REQUIRED', detail: 'Add a second factor to your account first.' }
    : undefined;
}
