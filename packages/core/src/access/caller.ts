/** What a user may do in one client. */
export interface ClientGrant {
  readonly id: string;
  /** An owner has every `ORGANIZATION_ROLE` webservice in the client. */
  readonly owner: boolean;
  /** The codes of webservices, such as `all_products`, and of rights. */
  readonly webservices: readonly string[];
}

/** Why a user may not use a client's licensed webservices. It is the code of the refusal. */
export type LicenseProblem = 'NO_ACTIVE_SUBSCRIPTION' | 'SUBSCRIPTION_EXPIRED' | 'USER_NOT_LICENSED';

/** What a user may do. Plain data, so that it can come from a database or from another service. */
export interface Grants {
  readonly superUser: boolean;
  /** Codes of the webservices and rights held through `ROLE`, on every client's rows. */
  readonly webservices: readonly string[];
  /** The clients that the user acts in. With organization, that is one at most. */
  readonly clients: readonly ClientGrant[];
  /**
   * The one client that the request is about, for a user who has others too. Their own rows in any other are
   * then out of reach. If it is not among `clients`, it is closed.
   */
  readonly confinedTo?: string;
  /** Set for a credential such as an API key. It has what `clients` lists, and nothing of its user's own. */
  readonly delegated?: boolean;
  /** Those of them in which the user has no licence, by id. */
  readonly unlicensed?: Readonly<Record<string, LicenseProblem>>;
  /** What the user is told when that refuses them. */
  readonly unlicensedDetail?: string;
  /** When the user last proved who they are in this session, in milliseconds since the epoch. */
  readonly provedAt?: number;
  /** Set if only the client of `confinedTo` vouches for the user, by its own provider. Show nothing of any other. */
  readonly vouchedByClient?: boolean;
  /** Set if rights are left out because of how the session was opened. It is the error that the user gets. */
  readonly withheld?: {
    readonly code: string;
    readonly detail: string;
    readonly more?: Readonly<Record<string, string>>;
  };
}

/** Names one session of one user. */
export interface SessionReference {
  readonly userId: string;
  readonly sessionId: string;
  /** The client that is asked for. Without one, the user acts in their usual client. */
  readonly clientId?: string;
}

/** In place of a session's id: the user, signed in or not. With a `clientId`, only as a member of that client. */
export const NO_SESSION = 'none';

/** A signed-in user, with what they are granted. */
export interface UserCaller extends SessionReference {
  readonly kind: 'user';
  readonly grants: Grants;
}

/** Who is calling. */
export type Caller =
  { readonly kind: 'anonymous' } | UserCaller | { readonly kind: 'service'; readonly name: string };

export const ANONYMOUS: Caller = Object.freeze({ kind: 'anonymous' });

export const isDelegated = (caller: Caller): boolean => caller.kind === 'user' && !!caller.grants.delegated;
