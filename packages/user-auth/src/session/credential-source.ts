import type { Context } from '@lys/core';

/** What a credential stands for: a part of what one user may do in one client. */
export interface Delegation {
  /** The credential's own id. It is no secret, and jobs store it. */
  readonly id: string;
  readonly userId: string;
  readonly clientId: string;
  /** Codes of webservices and rights. Only those count that the user holds in the client at the time. */
  readonly webservices: readonly string[];
}

/**
 * Provide a subclass, and its tokens work in `Authorization: Bearer` as API keys do. Both methods get a context
 * that reaches every row, and give undefined for a credential that is unknown, expired or revoked.
 */
export abstract class CredentialSource {
  /** Tells its credentials from other sources' in stored jobs, so it must never change. */
  abstract readonly name: string;
  /** How each of its tokens begins. */
  abstract readonly prefix: string;

  abstract withToken(ctx: Context, token: string): Promise<Delegation | undefined>;

  /** Asked every five seconds while the credential is in use, by a stream or a job too. */
  abstract withId(ctx: Context, id: string): Promise<Delegation | undefined>;
}
