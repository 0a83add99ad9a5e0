import { type Amount, minorUnitsOf } from './resources.js';

/** A payment method of the account. Its limits are in cents, and stand for the minor units of any currency. */
export interface MethodResource {
  id: string;
  minimum: number;
  maximum: number;
  sequenceTypes: ('oneoff' | 'first' | 'recurring')[];
  /** Default: all. */
  currencies?: string[];
}

export const CURRENCIES =
  'AED AUD BGN BRL CAD CHF CZK DKK EUR GBP HKD HUF ILS ISK JPY MXN MYR NOK NZD PHP PLN RON SEK SGD THB TWD USD ZAR'.split(
    ' ',
  );

/** With the limits that a new account has. */
export const usualMethods = (): MethodResource[] => [
  { id: 'creditcard', minimum: 1, maximum: 1_000_000, sequenceTypes: ['oneoff', 'first', 'recurring'] },
  { id: 'ideal', minimum: 1, maximum: 5_000_000, sequenceTypes: ['oneoff', 'first'], currencies: ['EUR'] },
  { id: 'banktransfer', minimum: 1, maximum: 100_000_000, sequenceTypes: ['oneoff'], currencies: ['EUR'] },
  { id: 'directdebit', minimum: 1, maximum: 100_000, sequenceTypes: ['recurring'], currencies: ['EUR'] },
];

/** The kind of mandate that a first payment by a method gives. */
export const mandateMethodOf = (id: string): string =>
  ['creditcard', 'paypal'].includes(id) ? id : 'directdebit';

export function takes(method: MethodResource, sequenceType: string, amount: Amount | undefined): boolean {
  if (!method.sequenceTypes.some((each) => each === sequenceType)) return false;
  if (method.currencies?.includes(amount?.currency ?? 'EUR') === false) return false;
  if (!amount) return true;
  const value = minorUnitsOf(amount);
  const mayBeNothing = sequenceType === 'first' && mandateMethodOf(method.id) === method.id;
  return value === 0 ? mayBeNothing : value >= method.minimum && value <= method.maximum;
}
