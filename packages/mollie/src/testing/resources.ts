export interface Amount {
  currency: string;
  value: string;
}

/** A customer as the double keeps it. */
export interface CustomerResource {
  id: string;
  name?: string;
  metadata?: unknown;
  deleted?: boolean;
}

/** A mandate as the double keeps it. */
export interface MandateResource {
  id: string;
  customerId: string;
  status: 'pending' | 'valid' | 'invalid';
  /** Default `creditcard`. */
  method?: string;
  /** Only a card has them. It serves a subscription if it has `customer-not-present`. */
  scopes?: string[];
}

/** A subscription as the double keeps it. */
export interface SubscriptionResource {
  id: string;
  customerId: string;
  status: 'active' | 'pending' | 'suspended' | 'canceled' | 'completed';
  amount: Amount;
  interval: string;
  description: string;
  startDate: string;
  nextPaymentDate?: string;
  mandateId?: string;
  webhookUrl?: string;
  metadata?: unknown;
}

/** A payment as the double keeps it. */
export interface PaymentResource {
  id: string;
  status: 'open' | 'pending' | 'paid' | 'failed' | 'canceled' | 'expired';
  amount: Amount;
  createdAt: string;
  paidAt?: string;
  description?: string;
  sequenceType?: 'oneoff' | 'first' | 'recurring';
  /** How it was paid. */
  method?: string;
  /** The methods that its checkout shows. Mollie does not send this. */
  offered?: string[];
  customerId?: string;
  mandateId?: string;
  subscriptionId?: string;
  redirectUrl?: string;
  webhookUrl?: string;
  metadata?: unknown;
  refunds: { id: string; amount: Amount; status: 'pending' | 'refunded' | 'failed' | 'canceled' }[];
  chargebacks: { id: string; amount: Amount; reversedAt?: string }[];
}

export const API_URL = 'https://api.mollie.com/v2';

export const decimalsOf = (currency: string): number => (['JPY', 'ISK'].includes(currency) ? 0 : 2);

export const minorUnitsOf = ({ value }: Amount): number => Number(value.replace('.', ''));

export function amountOf(minorUnits: number, currency: string): Amount {
  const decimals = decimalsOf(currency);
  return { currency, value: (minorUnits / 10 ** decimals).toFixed(decimals) };
}

const total = (items: readonly { amount: Amount }[]): number =>
  items.reduce((sum, { amount }) => sum + minorUnitsOf(amount), 0);

/** In minor units. */
export function balanceOf({
  amount,
  refunds,
  chargebacks,
}: PaymentResource): Record<'refunded' | 'chargedBack' | 'remaining', number> {
  const refunded = total(refunds.filter(({ status }) => status === 'pending' || status === 'refunded'));
  const chargedBack = total(chargebacks.filter(({ reversedAt }) => !reversedAt));
  return { refunded, chargedBack, remaining: minorUnitsOf(amount) - refunded - chargedBack };
}

const link = (href: string, type = 'application/hal+json'): object => ({ href, type });
const SELF = link(API_URL);
const DASHBOARD = link('https://my.mollie.com/dashboard', 'text/html');
const LINKS = {
  self: SELF,
  documentation: link('https://docs.mollie.com', 'text/html'),
};
const EPOCH = new Date(0).toISOString();
const MADE = { mode: 'test', createdAt: EPOCH };

/** What Mollie's specification requires of each resource, where the double keeps no value of its own. */
const REQUIRED: Readonly<Record<string, object>> = {
  customer: {
    ...MADE,
    name: null,
    email: null,
    locale: null,
    metadata: null,
    _links: { ...LINKS, dashboard: DASHBOARD },
  },
  mandate: {
    ...MADE,
    method: 'creditcard',
    details: {},
    mandateReference: null,
    signatureDate: null,
    _links: { ...LINKS, customer: SELF },
  },
  subscription: {
    ...MADE,
    method: null,
    times: null,
    timesRemaining: null,
    webhookUrl: null,
    metadata: null,
    _links: { ...LINKS, customer: SELF, profile: SELF },
  },
  payment: { ...MADE, description: 'Payment', profileId: 'pfl_double', sequenceType: 'oneoff' },
  refund: { ...MADE, description: '', metadata: null, _links: { ...LINKS, payment: SELF } },
  chargeback: { createdAt: EPOCH, _links: { ...LINKS, payment: SELF } },
  method: { status: 'activated', image: { size1x: '', size2x: '', svg: '' }, _links: LINKS },
};

export function resourceJson(resource: string, fields: object): object {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return { resource, ...REQUIRED[resource], ...Object.fromEntries(given) };
}

/** A payment as the API sends it. `embed` may name `refunds` and `chargebacks`. */
export function paymentJson(payment: PaymentResource, embed: readonly string[]): object {
  const { refunds, chargebacks, ...fields } = payment;
  const { id: paymentId, status, amount } = payment;
  const { refunded, chargedBack, remaining } = balanceOf(payment);
  const embedded = Object.entries({ refund: refunds, chargeback: chargebacks })
    .filter(([resource, items]) => items.length > 0 && embed.includes(`${resource}s`))
    .map(
      ([resource, items]) =>
        [`${resource}s`, items.map((item) => resourceJson(resource, { ...item, paymentId }))] as const,
    );
  return resourceJson('payment', {
    ...fields,
    offered: undefined,
    ...(status === 'paid' && {
      amountRefunded: amountOf(refunded, amount.currency),
      amountRemaining: amountOf(Math.max(0, remaining), amount.currency),
    }),
    ...(chargedBack > 0 && { amountChargedBack: amountOf(chargedBack, amount.currency) }),
    ...(embedded.length > 0 && { _embedded: Object.fromEntries(embedded) }),
    _links: {
      ...LINKS,
      dashboard: DASHBOARD,
      ...(status === 'open' && {
        checkout: link(`https://www.mollie.com/checkout/${paymentId}`, 'text/html'),
      }),
    },
  });
}

export function listJson(name: string, items: readonly object[], nextUrl: string | undefined): object {
  const next = nextUrl ? { href: nextUrl, type: 'application/hal+json' } : null;
  return { count: items.length, _embedded: { [name]: items }, _links: { ...LINKS, previous: null, next } };
}
