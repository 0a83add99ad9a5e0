import { randomBytes } from 'node:crypto';
import { mandateMethodOf, type MethodResource, usualMethods } from './methods.js';
import {
  amountOf,
  balanceOf,
  type CustomerResource,
  type MandateResource,
  type PaymentResource,
  type SubscriptionResource,
} from './resources.js';

/** A call that Mollie would make: a form post of `id` to `url`. */
export interface Webhook {
  readonly url: string;
  readonly id: string;
}

/** What a test makes of a payment. */
export type PaymentOutcome = 'paid' | 'pending' | 'failed' | 'canceled' | 'expired';

export const newId = (prefix: string): string => `${prefix}_${randomBytes(8).toString('hex')}`;

const MAX_RETRIES = 5;
/** The account is wrong, closed or blocked, or its holder has died. Mollie does not try such a debit again. */
const FINAL_REASONS = ['AC01', 'AC04', 'AC06', 'MD07'];

/** What a Mollie account holds, oldest first, and what payers, banks and time do to it. */
export class MollieState {
  readonly customers: CustomerResource[] = [];
  readonly mandates: MandateResource[] = [];
  readonly subscriptions: SubscriptionResource[] = [];
  readonly payments: PaymentResource[] = [];
  readonly methods: MethodResource[] = usualMethods();
  readonly #webhooks: Webhook[] = [];
  /** By subscription: how often its payment has failed in a row, and when it is next tried. */
  readonly #retries = new Map<string, { failures: number; on?: string }>();

  constructor(private readonly now: () => number) {}

  /** @internal */
  get timestamp(): string {
    return new Date(this.now()).toISOString();
  }

  /** Adds a payment as if somebody had made it. By default it is open. */
  addPayment(fields: Pick<PaymentResource, 'amount'> & Partial<PaymentResource>): PaymentResource {
    const payment: PaymentResource = {
      id: newId('tr'),
      status: 'open',
      createdAt: this.timestamp,
      refunds: [],
      chargebacks: [],
      ...fields,
    };
    this.payments.push(payment);
    return payment;
  }

  /** By its id, or by its checkout URL. */
  payment(idOrUrl: string): PaymentResource {
    const wanted = idOrUrl.split('/').at(-1);
    const payment = this.payments.findLast(({ id }) => id === wanted);
    if (!payment) throw new Error(`The Mollie double has no payment ${idOrUrl}.`);
    return payment;
  }

  /** Ends a payment, or makes it pending. A first payment that is paid gives a mandate. By default it is paid by the first method offered. */
  finish(
    idOrUrl: string,
    status: PaymentOutcome = 'paid',
    mandate: MandateResource['status'] = 'valid',
    method?: string,
  ): PaymentResource {
    const payment = this.payment(idOrUrl);
    if (!['open', 'pending'].includes(payment.status))
      throw new Error(`Payment ${payment.id} is ${payment.status} already.`);
    if (method && payment.offered?.includes(method) === false)
      throw new Error(`Payment ${payment.id} offers ${payment.offered.join(', ')}, and not ${method}.`);
    payment.method = method ?? payment.method ?? payment.offered?.[0];
    payment.status = status;
    if (status === 'paid') payment.paidAt = this.timestamp;
    if (status === 'paid' && payment.sequenceType === 'first' && payment.customerId) {
      payment.mandateId = newId('mdt');
      const kind = mandateMethodOf(payment.method ?? 'creditcard');
      const scopes = kind === 'creditcard' && { scopes: ['customer-present', 'customer-not-present'] };
      this.mandates.push({
        id: payment.mandateId,
        customerId: payment.customerId,
        status: mandate,
        method: kind,
        ...scopes,
      });
    }
    if (status === 'paid') this.resumeAfter(payment);
    if (status === 'failed') this.retryAfter(payment, payment.createdAt);
    if (status !== 'pending') this.announce(payment);
    return payment;
  }

  /** By default, all that remains. The amount is in minor units. */
  refund(id: string, amount?: number): PaymentResource['refunds'][number] {
    const payment = this.payment(id);
    const refund = { id: newId('re'), status: 'refunded', amount: this.returnable(payment, amount) } as const;
    payment.refunds.push(refund);
    this.announce(payment);
    return refund;
  }

  /** A dispute. Give a bank's code to say why a direct debit came back: any but `MD06` is one that bounced. */
  chargeBack(id: string, amount?: number, code?: string): void {
    const payment = this.payment(id);
    const reason = code && { reason: { code, description: `The bank answered ${code}` } };
    payment.chargebacks.push({ id: newId('chb'), amount: this.returnable(payment, amount), ...reason });
    if (code && code !== 'MD06') this.retryAfter(payment, this.timestamp, FINAL_REASONS.includes(code));
    this.announce(payment);
  }

  /**
   * Makes the payments that subscriptions are due by now, and gives them. Nothing is collected without this call.
   * One that has failed is tried again each day, five times, and then its subscription is cancelled.
   */
  collect(
    outcomeOf: (subscription: SubscriptionResource) => PaymentOutcome = () => 'paid',
  ): PaymentResource[] {
    const made: PaymentResource[] = [];
    for (const subscription of this.subscriptions) {
      for (let day; (day = this.takeDueDay(subscription));) {
        const { customerId, mandateId, description, webhookUrl, metadata, amount } = subscription;
        const { method = 'creditcard' } = this.mandates.findLast(({ id }) => id === mandateId) ?? {};
        const fields = { customerId, mandateId, description, webhookUrl, metadata, amount, method };
        const { id } = this.addPayment({
          ...fields,
          subscriptionId: subscription.id,
          createdAt: new Date(day).toISOString(),
          sequenceType: 'recurring',
        });
        made.push(this.finish(id, outcomeOf(subscription)));
      }
    }
    return made;
  }

  /** The webhooks that have come due since the last call, for you to deliver, repeat, shuffle or drop. */
  takeWebhooks(): Webhook[] {
    return this.#webhooks.splice(0);
  }

  private takeDueDay(subscription: SubscriptionResource): string | undefined {
    const { id, status, nextPaymentDate: next, interval } = subscription;
    const retry = this.#retries.get(id);
    const day = retry?.on && next && retry.on < next ? retry.on : next;
    if (status !== 'active' || !day || day > this.timestamp) return undefined;
    if (retry && day !== next) retry.on = undefined;
    else {
      this.#retries.delete(id);
      subscription.nextPaymentDate = after(day, interval);
    }
    return day;
  }

  private retryAfter(payment: PaymentResource, time: string, isFinal = false): void {
    const mandate = isFinal && this.mandates.find(({ id }) => id === payment.mandateId);
    if (mandate) mandate.status = 'invalid';
    const subscription = this.subscriptionOf(payment);
    if (!subscription) return;
    const failures = (this.#retries.get(subscription.id)?.failures ?? 0) + 1;
    if (isFinal || failures > MAX_RETRIES)
      Object.assign(subscription, { status: 'canceled', nextPaymentDate: undefined });
    else this.#retries.set(subscription.id, { failures, on: after(time, '1 day') });
  }

  /** After a retry that is paid, the interval counts from that payment. */
  private resumeAfter(payment: PaymentResource): void {
    const subscription = this.subscriptionOf(payment);
    if (subscription && this.#retries.delete(subscription.id))
      subscription.nextPaymentDate = after(payment.createdAt, subscription.interval);
  }

  private subscriptionOf({ subscriptionId }: PaymentResource): SubscriptionResource | undefined {
    if (!subscriptionId) return undefined;
    return this.subscriptions.findLast(({ id, status }) => id === subscriptionId && status === 'active');
  }

  private returnable(
    payment: PaymentResource,
    amount = balanceOf(payment).remaining,
  ): PaymentResource['amount'] {
    if (!Number.isInteger(amount))
      throw new Error(`An amount is a whole number of minor units, and not ${amount}.`);
    if (payment.status !== 'paid' || amount <= 0 || amount > balanceOf(payment).remaining)
      throw new Error(`Payment ${payment.id} does not have ${amount} to give back.`);
    return amountOf(amount, payment.amount.currency);
  }

  private announce({ id, webhookUrl }: PaymentResource): void {
    if (webhookUrl) this.#webhooks.push({ url: webhookUrl, id });
  }
}

/** A month is added to the last date, so 31 January drifts to the 28th: the worst that a provider could do. */
function after(day: string, interval: string): string {
  const [count, date] = [parseInt(interval), new Date(day)];
  const dayOfMonth = date.getUTCDate();
  if (!interval.includes('month')) date.setUTCDate(dayOfMonth + count * (interval.includes('week') ? 7 : 1));
  else {
    date.setUTCMonth(date.getUTCMonth() + count + 1, 0);
    date.setUTCDate(Math.min(dayOfMonth, date.getUTCDate()));
  }
  return date.toISOString().slice(0, 10);
}
