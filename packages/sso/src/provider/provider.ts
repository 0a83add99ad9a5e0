import type { ClientSsoProvider } from '../client/client-sso.entity.js';

/** One of the host's providers, or a client's. */
export interface Provider {
  readonly id: string;
  readonly name: string;
  readonly issuer: string;
  readonly clientId: string;
  /** Undefined if the application's secret that sealed it is gone. */
  readonly clientSecret: string | undefined;
  readonly scopes?: string;
  /** Set for a client's own. */
  readonly tenant?: Pick<ClientSsoProvider, 'clientId' | 'defaultRoleCodes' | 'trustsAddresses'>;
}

export const providerIdOf = (clientId: string): string => `client-${clientId}`;

export const clientIdOf = (providerId: string): string | undefined =>
  /^client-([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/.exec(providerId)?.[1];

/** The `method` of the sessions that a provider opens. */
export const methodOf = (providerId: string): string => `sso:${providerId}`;

/** The issuer in a URL, which may be that of its discovery document. */
export function issuerIn(written: string): string | undefined {
  const url = URL.parse(written.trim().replace(/\/\.well-known\/openid-configuration\/?$/, ''));
  // The library takes any other such path for a document, and then does not check whose it is.
  const isPlain = url && /^https?:$/.test(url.protocol) && !/[?#]|\/\.well-known\//.test(url.href);
  return isPlain ? url.href : undefined;
}
