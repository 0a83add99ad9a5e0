import { domainToUnicode } from 'node:url';
import { LysError } from '@lys/core';
import { isEmail } from 'class-validator';

/** The one spelling under which an address is stored and looked up. */
export function normalizeAddress(address: string): string {
  const lower = address.trim().toLowerCase().normalize('NFC');
  // Several spellings of a domain reach one mailbox.
  return lower.replace(/(?<=@)[^@/\\?#:%\s]{1,255}$/, (domain) => domainToUnicode(domain) || domain);
}

/** The address to store. Quoted and invisible characters are refused: they hide a second address or a look-alike. */
export function checkAddress(address: string, path: string): string {
  const normal = normalizeAddress(address);
  if (/["\s\p{C}\p{Default_Ignorable_Code_Point}]/u.test(normal) || !isEmail(normal)) {
    throw LysError.at(path, 'must be an e-mail address');
  }
  return normal;
}
