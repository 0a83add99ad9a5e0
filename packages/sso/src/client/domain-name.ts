import { domainToASCII, domainToUnicode } from 'node:url';
import { LysError } from '@lys/core';
import { isFQDN } from 'class-validator';

export const recordNameOf = (name: string): string => `_lys-verification.${domainToASCII(name)}`;

/** The domain as it stands in a stored address. People also paste an address, or a site's URL. */
export function checkDomain(written: string): string {
  const host = written
    .trim()
    .slice(0, 500)
    .replace(/^https?:\/\/|^.*@/i, '')
    .replace(/\.?\/?$/, '');
  const ascii = /[\s/\\?#:%]/.test(host) ? '' : domainToASCII(host);
  if (!isFQDN(ascii) || ascii.length > 230)
    throw LysError.at('name', 'must be a domain, such as example.com');
  return domainToUnicode(ascii);
}
