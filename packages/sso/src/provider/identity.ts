import { createHash } from 'node:crypto';
import { LysError, storableText } from '@lys/core';
import { checkAddress, checkName } from '@lys/user-auth';
import type { IDToken } from 'openid-client';
import type { Provider } from './provider.js';

/** Who a provider says that someone is. */
export interface Identity {
  readonly provider: string;
  readonly issuer: string;
  readonly externalId: string;
  /** The same for one person at one issuer, whatever the provider is called here. */
  readonly digest: string;
  readonly email?: string;
  readonly isVerified: boolean;
  readonly firstName?: string;
  readonly lastName?: string;
  /** How long ago the provider last asked them. Zero if it does not say. */
  readonly ageMs: number;
}

type Claims = Readonly<Record<string, unknown>>;

/** `more` is what the provider's UserInfo endpoint adds. */
export function identityOf({ id, issuer, tenant }: Provider, token: IDToken, more: Claims = {}): Identity {
  const externalId = typeof token.oid === 'string' && token.oid ? token.oid : token.sub;
  if (!externalId) throw new LysError('SSO_INVALID_TOKEN', 'The ID token has no subject.');
  const email = passing(checkAddress, token.email || more.email);
  // The word on an address counts only from a place that gives that address.
  const about = [token, more].filter((source) => passing(checkAddress, source.email) === email);
  const says = about.map((source) => source.email_verified).find((word) => word !== undefined);
  // Anyone can open a personal Google account under a work address, and its company cannot close it.
  const isPersonal = !!tenant && token.iss === 'https://accounts.google.com' && !token.hd;
  const claims = { ...more, ...token };
  return {
    provider: id,
    issuer,
    externalId: storableText(externalId, 255),
    // Two clients may name one issuer, and neither may sign in by the other's links.
    digest: createHash('sha256')
      .update(JSON.stringify([tenant?.clientId, token.iss, externalId]))
      .digest('hex'),
    email: email ?? passing(checkAddress, claims.preferred_username),
    // Some providers send it as text.
    isVerified:
      !isPersonal &&
      (says === undefined ? !!tenant?.trustsAddresses : !!email && (says === true || says === 'true')),
    firstName: passing(checkName, claims.given_name),
    lastName: passing(checkName, claims.family_name),
    ageMs: token.auth_time ? Math.max(0, Date.now() - token.auth_time * 1000) : 0,
  };
}

export function addressOf({ email }: Identity): string {
  if (!email) throw new LysError('SSO_MISSING_EMAIL', 'The provider gave no e-mail address.');
  return email;
}

/** A claim that would be refused as an input is left out. */
function passing(
  check: (text: string, path: string) => string | null | undefined,
  claim: unknown,
): string | undefined {
  try {
    return (typeof claim === 'string' && check(claim, 'claim')) || undefined;
  } catch {
    return undefined;
  }
}
