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

/** How a session was opened, and when its user last proved who they are. */
export interface ShownProof extends Pick<UserSession, 'method' | 'secondFactor' | 'confinedTo'> {
  readonly provedAt: number;
}

const NOT_STAFF = { superUser: false, webservices: [] };
// Even their own rows, such as a conversation with the assistant, may quote other clients.
const NOT_FOR_STAFF = {
  code: 'SIGN_IN_METHOD_REQUIRED',
  detail: "A client's provider cannot vouch for staff. Sign in another way.",
};

/** What a session has of its user's grants, given how it was opened. `named` is the client that the request names. */
export function withinProof(
  all: Grants,
  session: ShownProof,
  demands: readonly ProofDemand[],
  named?: string,
): Grants {
  const { confinedTo, provedAt } = session;
  const isStaff = all.superUser || all.webservices.length > 0;
  const grants: Grants = Object.assign({ provedAt }, all, confinedTo ? onlyIn(all, confinedTo) : undefined);
  const unmet = demands.filter((demand) => (demand.of !== 'staff' || isStaff) && shortfall(demand, session));
  // The way in comes first, since a factor that is added in this session would not help.
  const first = unmet.find(({ method }) => method && method !== session.method) ?? unmet[0];
  const withheld = confinedTo && isStaff ? NOT_FOR_STAFF : first && shortfall(first, session);
  if (!withheld) return grants;
  return {
    ...grants,
    ...(unmet.some(({ of }) => of !== 'client') && NOT_STAFF),
    clients: [],
    // Without it, the user's own rows in the client would count as rows that they have left behind.
    confinedTo: grants.confinedTo ?? (grants.clients.find(({ id }) => id === named) ?? grants.clients[0])?.id,
    unlicensed: undefined,
    withheld,
  };
}

/** Whoever runs a client's provider can vouch for anyone, so its word counts in that client alone. */
function onlyIn({ clients }: Grants, confinedTo: string): Partial<Grants> {
  return {
    ...NOT_STAFF,
    clients: clients.filter(({ id }) => id === confinedTo),
    confinedTo,
    vouchedByClient: true,
  };
}

function shortfall({ method, secondFactor }: ProofDemand, session: ShownProof): Grants['withheld'] {
  if (method && method !== session.method) {
    const detail = 'This client accepts only its own single sign-on. Sign in through that.';
    return { code: 'SIGN_IN_METHOD_REQUIRED', detail, more: { method } };
  }
  return secondFactor && !session.secondFactor
    ? { code: 'SECOND_FACTOR_ENROLMENT_REQUIRED', detail: 'Add a second factor to your account first.' }
    : undefined;
}
