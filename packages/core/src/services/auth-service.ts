import type { Grants, SessionReference } from '../access/caller.js';
import { Context } from '../access/context.js';
import { GrantSource } from '../access/grant-cache.js';
import type { LysConfig } from '../config/lys-config.js';
import type { RemoteClients } from '../data/store.js';
import { LysError } from '../errors/lys-error.js';
import { type ServiceClient, ServiceOperation } from './service-client.js';

const GRANTS =
  'query ($userId: String!, $sessionId: String!) { answer: sessionGrants(userId: $userId, sessionId: $sessionId) }';
const GRANTS_IN_CLIENT =
  'query ($userId: String!, $sessionId: String!, $clientId: String!) { answer: sessionGrants(userId: $userId, sessionId: $sessionId, actingIn: $clientId) }';
const SESSION_OF_TOKEN = 'query ($token: String!) { answer: lysSessionOfToken(token: $token) }';
const CLIENT_EXISTS = 'query ($id: ID!) { answer: clientExists(id: $id) }';

/** The service that holds the users. While it cannot answer, nobody is let in, and nobody is signed out. */
export class AuthService extends GrantSource implements RemoteClients {
  private constructor(
    private readonly client: ServiceClient,
    private readonly name: string,
    override readonly tokenPrefixes: readonly string[],
  ) {
    super();
  }

  /** Null for an application that holds its own users. */
  static connect(client: ServiceClient, { authService, options }: LysConfig): AuthService | null {
    return authService ? new AuthService(client, authService, options.keyPrefixes ?? ['lys_']) : null;
  }

  clientExists({ requestId }: Context, id: string): Promise<boolean> {
    return this.ask<boolean>(CLIENT_EXISTS, { id }, requestId);
  }

  async grantsOf(session: SessionReference, requestId?: string): Promise<Grants | undefined> {
    // An auth service of 0.1 knows only the first.
    const query = session.clientId ? GRANTS_IN_CLIENT : GRANTS;
    return (await this.ask<Grants | null>(query, session, requestId)) ?? undefined;
  }

  override async sessionOf(token: string, requestId?: string): Promise<SessionReference | undefined> {
    return (await this.ask<SessionReference | null>(SESSION_OF_TOKEN, { token }, requestId)) ?? undefined;
  }

  private async ask<Answer>(query: string, variables: object, requestId?: string): Promise<Answer> {
    const anonymous = Context.anonymous();
    const ctx = anonymous
      .with({ requestId: requestId ?? anonymous.requestId })
      .asSystem('it is asked on no row');
    const operation = new ServiceOperation<{ answer: Answer }, object>(this.name, query, {
      timeoutSeconds: 3,
    });
    try {
      return (await this.client.asService(ctx, operation, variables)).answer;
    } catch (cause) {
      if (cause instanceof LysError && cause.code === 'SERVICE_UNAVAILABLE') throw cause;
      throw new LysError('SERVICE_UNAVAILABLE', 'The auth service refuses to answer just now.', { cause });
    }
  }
}
