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
  /** The clients that the user belongs to. */
  readonly clients: readonly ClientGrant[];
  /** Those of them in which the user has no licence, by id. */
  readonly unlicensed?: Readonly<Record<string, LicenseProblem>>;
  /** What the user is told when that refuses them. */
  readonly unlicensedDetail?: string;
}

/** Names one session of one user. */
export interface SessionReference {
  readonly userId: string;
  readonly sessionId: string;
}

/** A signed-in user, with what they are granted. */
export interface UserCaller extends SessionReference {
  readonly kind: 'user';
  readonly grants: Grants;
}

/** Who is calling. */
export type Caller =
  { readonly kind: 'anonymous' } | UserCaller | { readonly kind: 'service'; readonly name: string };

export const ANONYMOUS: Caller = Object.freeze({ kind: 'anonymous' });
