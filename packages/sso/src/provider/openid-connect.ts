import { LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import type { ClientAuth, Configuration } from 'openid-client';
import { type Identity, identityOf } from './identity.js';
import { ProviderRequests, Unreachable } from './provider-requests.js';
import type { Provider } from './provider.js';

/** The values that tie a provider's answer to the request that began it. */
export interface Secrets {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
}

const library = (): Promise<typeof import('openid-client')> => import('openid-client');

/** The library's codes for a token that does not hold. */
const BAD_TOKEN = /^OAUTH_(JWT_|KEY_SELECTION|INVALID_RESPONSE|PARSE_ERROR|UNSUPPORTED_OPERATION)/;

/** The code flow of OpenID Connect, with PKCE. */
@Injectable()
export class OpenIdConnect {
  constructor(private readonly requests: ProviderRequests) {}

  /** `isFresh` has the provider ask again, even if its own session is open. */
  async authorizationUrl(
    provider: Provider,
    redirectUri: string,
    secrets: Secrets,
    isFresh: boolean,
  ): Promise<string> {
    const { buildAuthorizationUrl, calculatePKCECodeChallenge } = await library();
    const parameters = {
      redirect_uri: redirectUri,
      scope: provider.scopes ?? 'openid email profile',
      state: secrets.state,
      nonce: secrets.nonce,
      code_challenge: await calculatePKCECodeChallenge(secrets.verifier),
      code_challenge_method: 'S256',
      ...(isFresh && { max_age: '0' }),
    };
    return this.asking(provider, (configuration) => buildAuthorizationUrl(configuration, parameters).href);
  }

  /** Trades the code, and checks the ID token's signature, issuer, audience, times and nonce. */
  async identify(provider: Provider, callback: URL, { state, nonce, verifier }: Secrets): Promise<Identity> {
    const { authorizationCodeGrant, fetchUserInfo } = await library();
    return this.asking(provider, async (configuration) => {
      const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
      const tokens = await authorizationCodeGrant(configuration, callback, checks).catch(
        (error: Error & { code?: string }) => {
          throw BAD_TOKEN.test(error.code ?? '')
            ? new LysError('SSO_INVALID_TOKEN', `The provider's answer does not hold: ${reasonOf(error)}.`)
            : error;
        },
      );
      const claims = tokens.claims();
      if (!claims) throw new LysError('SSO_INVALID_TOKEN', 'The provider gave no ID token.');
      // Okta, for one, says only there whether an address is verified.
      const asksMore = claims.email_verified === undefined || !claims.email;
      if (!asksMore || !configuration.serverMetadata().userinfo_endpoint) return identityOf(provider, claims);
      const more = await fetchUserInfo(configuration, tokens.access_token, claims.sub).catch(
        (error: unknown) => {
          if (claims.email) return {};
          throw error;
        },
      );
      return identityOf(provider, claims, more);
    });
  }

  /** Throws unless the provider can be discovered, and has what the flow needs. */
  async check(provider: Provider): Promise<void> {
    this.requests.forget(provider);
    await this.asking(provider, (configuration) => {
      const metadata = configuration.serverMetadata();
      const lacking = ['authorization_endpoint', 'token_endpoint', 'jwks_uri'].find(
        (name) => !metadata[name],
      );
      if (lacking) throw new Error(`its discovery document has no ${lacking}`);
    });
  }

  private async asking<T>(
    provider: Provider,
    work: (configuration: Configuration) => T | Promise<T>,
  ): Promise<T> {
    try {
      return await work(await this.discover(provider));
    } catch (error) {
      if (error instanceof LysError) throw error;
      const down = causesOf(error).find((cause) => cause instanceof Unreachable);
      if (!down) this.requests.forget(provider);
      throw down
        ? new LysError('SSO_CALLBACK_ERROR', `The provider ${down.message}.`, {
            extensions: { reason: 'unavailable' },
          })
        : new LysError(
            'SSO_CALLBACK_ERROR',
            `The provider refused, or is not set up right: ${reasonOf(error)}.`,
          );
    }
  }

  private async discover(provider: Provider): Promise<Configuration> {
    const { issuer, clientId, clientSecret } = provider;
    if (!clientSecret) throw new Error('its secret was sealed under an application secret that is gone');
    const client = await library();
    const authenticate: ClientAuth = (server, ...request) => {
      // Basic is the default of the standard, but providers differ on how it is encoded.
      const takesPost = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
      return client[takesPost ? 'ClientSecretPost' : 'ClientSecretBasic'](clientSecret)(server, ...request);
    };
    return client.discovery(new URL(issuer), clientId, undefined, authenticate, {
      [client.customFetch]: (url, request) => this.requests.fetch(provider, url, request),
      // Without the first, the library relies on TLS and checks no signature.
      execute: [
        client.enableNonRepudiationChecks,
        ...(issuer.startsWith('http:') ? [client.allowInsecureRequests] : []),
      ],
    });
  }
}

function causesOf(error: unknown): (Error & { error?: string })[] {
  const link = error as Error | undefined;
  return typeof link?.message === 'string' ? [link, ...causesOf(link.cause)] : [];
}

/** The provider's own code, such as `access_denied`, or else the library's most exact words. */
function reasonOf(error: unknown): string {
  const causes = causesOf(error);
  const { status } = (causes.at(-1)?.cause ?? {}) as { status?: number };
  return `${causes[0]?.error ?? causes.at(-1)?.message}${status ? ` (${status})` : ''}`.slice(0, 200);
}
