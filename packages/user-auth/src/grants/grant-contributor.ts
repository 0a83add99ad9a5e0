import type { Context, Grants } from '@lys/core';
import type { ProofDemand } from '../session/proof-demands.js';

/** What one source adds to a user's grants. */
export type GrantShare = Partial<Pick<Grants, 'webservices' | 'clients' | 'unlicensed'>>;

/** A share that also says what a session must have shown for the user's grants to count. */
export interface DemandingShare extends GrantShare {
  readonly demands?: readonly ProofDemand[];
}

/** The share of a contributor that has `watchedTables`. */
export interface WatchedShare extends DemandingShare {
  /** The ids, beside the user's, under which `watchGrants` notes a change that concerns it. */
  readonly dependsOn?: readonly string[];
}

/** All that a share may hold. */
export type Share = WatchedShare & Pick<Grants, 'unlicensedDetail' | 'confinedTo'>;

/** Provide a subclass to add to what users may do. User-role and organization each have one. */
export abstract class GrantContributor {
  /**
   * Name them if the share depends on these tables alone, and a migration from `watchGrants` watches each. On
   * PostgreSQL it is then kept until one changes. Without them, it is asked for again after five seconds.
   */
  readonly watchedTables?: readonly string[];

  /**
   * `ctx` reaches every row. `withDormant` is for comparing two accounts: it asks about all the user's clients,
   * and for a code that stands for each thing that grants nothing now but may later, such as a disabled role.
   * `clientId` is the client that the request names, if it names one. What is given for others is dropped.
   */
  abstract grantsOf(
    ctx: Context,
    userId: string,
    withDormant: boolean,
    clientId?: string,
  ): Promise<GrantShare>;
}
