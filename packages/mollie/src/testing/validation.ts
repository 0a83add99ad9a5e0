import { CURRENCIES, takes } from './methods.js';
import type { MollieState } from './mollie-state.js';
import { refuse } from './refusal.js';
import { type Amount, decimalsOf, type MandateResource } from './resources.js';

type Body = Readonly<Record<string, unknown>>;

const LONGEST_INTERVAL: Readonly<Record<string, number>> = { day: 365, week: 52, month: 12 };

export function checkedAmount(given: unknown, mayBeNothing = false): Amount {
  const { currency = '', value = '' } = (given ?? {}) as Partial<Amount>;
  const decimals = decimalsOf(currency);
  if (!CURRENCIES.includes(currency)) refuse(422, 'The currency is not supported.', 'amount.currency');
  const isWellFormed = typeof value === 'string' && (decimals ? /^\d+\.\d\d$/ : /^\d+$/).test(value);
  if (!isWellFormed || (Number(value) === 0 && !mayBeNothing))
    refuse(422, `The value must be a string above zero, with ${decimals} decimals.`, 'amount.value');
  return { currency, value };
}

export function checkDescriptionAndWebhook({ description, webhookUrl }: Body): void {
  if (!description) refuse(422, 'No description was given.', 'description');
  if (typeof webhookUrl === 'string' && /^https?:\/\/(localhost|127\.|\[::1\])/.test(webhookUrl))
    refuse(422, 'The webhook URL cannot be reached.', 'webhookUrl');
}

export function checkInterval(interval: string): void {
  const [, count, unit = ''] = /^([1-9]\d*) (day|week|month)s?$/.exec(interval) ?? [];
  if (!(Number(count) <= (LONGEST_INTERVAL[unit] ?? 0)))
    refuse(422, 'The interval is invalid, or longer than a year.', 'interval');
}

/** An API key stands for one profile and one mode. */
export function checkCredential(authorization: unknown, given: Body): void {
  const field = ['profileId', 'testmode'].find((name) => name in given);
  if (field && !String(authorization).startsWith('Bearer access_'))
    refuse(422, `${field} must not be sent with an API key.`, field);
}

/** The methods that a checkout shows, of those that it names. */
export function offeredMethods(
  state: MollieState,
  named: unknown,
  sequenceType: string,
  amount: Amount,
): string[] {
  const enabled = state.methods.filter(({ id }) => !named || [named].flat().includes(id));
  if (!enabled.some((method) => method.sequenceTypes.some((each) => each === sequenceType)))
    refuse(422, `No such payment method is enabled for a ${sequenceType} payment.`, 'method');
  const offered = enabled.filter((method) => takes(method, sequenceType, amount)).map(({ id }) => id);
  return offered.length > 0 ? offered : refuse(422, 'No payment method takes this amount.', 'amount');
}

/** The customer's mandate that a recurring payment or a subscription would use. */
export function suitableMandate(
  state: MollieState,
  { customerId, mandateId, method }: Body,
  amount: Amount,
): MandateResource {
  if (method && mandateId) refuse(422, 'Give a method or a mandate, and not both.', 'method');
  const mandate = state.mandates.findLast(
    (each) =>
      each.customerId === customerId &&
      each.status !== 'invalid' &&
      each.id === (mandateId ?? each.id) &&
      (!method || method === (each.method ?? 'creditcard')) &&
      each.scopes?.includes('customer-not-present') !== false,
  );
  if (!mandate) refuse(422, 'The customer has no suitable mandate.', 'customerId');
  offeredMethods(state, mandate.method ?? 'creditcard', 'recurring', amount);
  return mandate;
}
