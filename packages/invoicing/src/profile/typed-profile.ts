import { LysError } from '@lys/core';
import { countryCodeOf } from '../tax/countries.js';
import { readVatNumber, vatPrefixOf } from '../tax/vat-numbers.js';
import type { BillingProfile } from './profile.entity.js';
import type { UpdateBillingProfileInput } from './profile.inputs.js';

type Typed = Pick<
  BillingProfile,
  'name' | 'addressLine' | 'postalCode' | 'city' | 'countryCode' | 'vatNumber' | 'email' | 'languageId'
>;

/** One line, without the marks that are pasted along unseen. */
const lineOf = (text: string | null | undefined): string =>
  (text ?? '')
    .replace(/[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]/g, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim();

/** Reads a profile as it was typed, and names what is wrong with it. */
export function readProfile(input: UpdateBillingProfileInput): Typed {
  const required = (field: 'name' | 'addressLine' | 'city' | 'postalCode'): string => {
    const line = lineOf(input[field]);
    if (!line) throw LysError.at(field, 'must not be empty');
    return line;
  };
  const countryCode = countryCodeOf(input.countryCode);
  if (!countryCode)
    throw LysError.at('countryCode', `"${lineOf(input.countryCode)}" is no country. Give a code such as FR`);
  const typedNumber = lineOf(input.vatNumber);
  const read = typedNumber ? readVatNumber(typedNumber, countryCode) : { number: null };
  if ('problem' in read) throw LysError.at('vatNumber', `"${typedNumber}" ${read.problem}`);
  // In the EU it may decide the rate. Many Irish addresses have none.
  const needsPostalCode = vatPrefixOf(countryCode) && countryCode !== 'IE';
  return {
    name: required('name'),
    addressLine: required('addressLine'),
    postalCode: needsPostalCode ? required('postalCode') : lineOf(input.postalCode) || null,
    city: required('city'),
    countryCode,
    vatNumber: read.number,
    email: input.email ?? null,
    languageId: input.languageId ?? null,
  };
}
