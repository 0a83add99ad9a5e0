import { STATUS_CODES } from 'node:http';
import { API_URL, listJson, paymentJson, type PaymentResource } from './resources.js';

/** One answer of the double. */
export interface MollieReply {
  readonly status: number;
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
}

/** One scripted answer. `real` lets the double act as it would unscripted. No reply drops the connection. */
export type Answer = (real: () => MollieReply) => MollieReply | undefined | Promise<MollieReply | undefined>;

export function errorReply(status: number, detail = STATUS_CODES[status], field?: string): MollieReply {
  const documentation = { href: 'https://docs.mollie.com/overview/handling-errors', type: 'text/html' };
  return { status, body: { status, title: STATUS_CODES[status], detail, field, _links: { documentation } } };
}

/** A payment's JSON, with any refunds and chargebacks embedded, and their totals. */
export function paymentBody(fields: Partial<PaymentResource> = {}): object {
  const defaults = {
    id: 'tr_scripted',
    status: 'paid',
    amount: { currency: 'EUR', value: '10.00' },
  } as const;
  const payment = {
    ...defaults,
    createdAt: new Date().toISOString(),
    refunds: [],
    chargebacks: [],
    ...fields,
  };
  return paymentJson(payment, ['refunds', 'chargebacks']);
}

/** Answers for `MollieDouble.script`. */
export const answers = {
  json:
    (body: unknown, status = 200): Answer =>
    () => ({ status, body }),

  payment: (fields?: Partial<PaymentResource>): Answer => answers.json(paymentBody(fields)),

  /** One page of `payments`, say. With `nextFrom`, it links to another. */
  list: (name: string, items: readonly object[], nextFrom?: string): Answer =>
    answers.json(listJson(name, items, nextFrom && `${API_URL}/${name}?from=${nextFrom}`)),

  error:
    (status: number, detail?: string, field?: string): Answer =>
    () =>
      errorReply(status, detail, field),

  real: (): Answer => (real) => real(),

  /** The request never arrives. */
  networkError: (): Answer => () => undefined,

  /** The request has its effect, and the answer never arrives. */
  lost: (): Answer => (real) => void real(),

  /** The request has its effect now, and the answer is held until `release` resolves. */
  held:
    (release: Promise<unknown>): Answer =>
    (real) => {
      const reply = real();
      return release.then(() => reply);
    },
};
