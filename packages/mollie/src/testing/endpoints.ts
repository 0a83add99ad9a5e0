import { errorReply, type MollieReply } from './answers.js';
import { takes } from './methods.js';
import { type MollieState, newId } from './mollie-state.js';
import { refuse, Refused } from './refusal.js';
import {
  amountOf,
  API_URL,
  balanceOf,
  type CustomerResource,
  listJson,
  minorUnitsOf,
  paymentJson,
  type PaymentResource,
  resourceJson,
  type SubscriptionResource,
} from './resources.js';
import {
  checkCredential,
  checkDescriptionAndWebhook,
  checkedAmount,
  checkInterval,
  offeredMethods,
  suitableMandate,
} from './validation.js';

/** Mollie refuses two refunds of one amount "in short succession". */
const DUPLICATE_MS = 3_600_000;

/** A request that reached the double. Its path is without `/v2`. */
export interface SentRequest {
  readonly method: string;
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: Readonly<Record<string, unknown>>;
}

/** The values of a route's `:parameters`, or undefined if the request is for another route. */
export function match(route: string, { method, path }: SentRequest): string[] | undefined {
  const pattern = route === '*' ? '.*' : route.replace(/:\w+/g, '([^/]+)');
  return new RegExp(`^${pattern}$`).exec(`${method} ${path}`)?.slice(1);
}

function find<T extends { id: string }>(items: readonly T[], id: string | undefined): T {
  return items.findLast((item) => item.id === id) ?? refuse(404, `No entity exists with token ${id}.`);
}

/** The part of Mollie's API that recurring billing uses, with its validation. */
export function serve(state: MollieState, request: SentRequest): MollieReply {
  const endpoints = new Endpoints(state, request);
  try {
    checkCredential(request.headers.authorization, { ...request.query, ...request.body });
    for (const [route, answer] of Object.entries(endpoints.routes)) {
      const parameters = match(route, request);
      if (parameters) return { status: request.method === 'POST' ? 201 : 200, body: answer(...parameters) };
    }
    return errorReply(404, `The Mollie double has no ${request.method} ${request.path}. Script it.`);
  } catch (error) {
    if (error instanceof Refused) return error.reply;
    throw error;
  }
}

class Endpoints {
  readonly routes: Record<string, (...parameters: string[]) => object> = {
    'POST /customers': () => this.createCustomer(),
    'GET /customers/:id': (id) => resourceJson('customer', this.customer(id)),
    'GET /customers/:id/mandates': (id) => this.list('mandate', this.of(id, this.state.mandates)),
    'GET /customers/:id/payments': (id) => this.list('payment', this.of(id, this.state.payments)),
    'GET /customers/:id/subscriptions': (id) =>
      this.list('subscription', this.of(id, this.state.subscriptions)),
    'POST /customers/:id/subscriptions': (id) => this.createSubscription(id),
    'GET /customers/:id/subscriptions/:id': (customer, id) =>
      resourceJson('subscription', find(this.of(customer, this.state.subscriptions), id)),
    'PATCH /customers/:id/subscriptions/:id': (customer, id) =>
      this.changeSubscription(this.running(customer, id)),
    'DELETE /customers/:id/subscriptions/:id': (customer, id) =>
      resourceJson(
        'subscription',
        Object.assign(this.running(customer, id), { status: 'canceled', nextPaymentDate: undefined }),
      ),
    'GET /methods': () => this.listMethods(),
    'GET /subscriptions': () => this.list('subscription', this.state.subscriptions),
    'POST /payments': () => this.createPayment(),
    'GET /payments': () => this.list('payment', this.state.payments),
    'GET /payments/:id': (id) => this.json('payment', find(this.state.payments, id)),
    'GET /payments/:id/chargebacks': (paymentId) =>
      this.list(
        'chargeback',
        find(this.state.payments, paymentId).chargebacks.map((each) => ({ ...each, paymentId })),
      ),
    'POST /payments/:id/refunds': (id) => this.createRefund(find(this.state.payments, id)),
  };

  constructor(
    private readonly state: MollieState,
    private readonly request: SentRequest,
  ) {}

  private createCustomer(): object {
    const customer = { ...this.request.body, id: newId('cst') };
    this.state.customers.push(customer);
    return resourceJson('customer', customer);
  }

  private createPayment(): object {
    const { body } = this.request;
    const fields = body as Partial<PaymentResource>;
    const { sequenceType = 'oneoff', customerId, redirectUrl } = fields;
    checkDescriptionAndWebhook(body);
    if (sequenceType !== 'oneoff' && !customerId)
      refuse(422, 'This sequence type needs a customer.', 'customerId');
    if (sequenceType !== 'recurring' && !redirectUrl)
      refuse(422, 'No redirect URL was given.', 'redirectUrl');
    if (customerId) this.customer(customerId);
    const amount = checkedAmount(body.amount, sequenceType === 'first');
    const mandate = sequenceType === 'recurring' && suitableMandate(this.state, body, amount);
    const made: Partial<PaymentResource> = mandate
      ? { status: 'pending', mandateId: mandate.id, method: mandate.method }
      : { method: undefined, offered: offeredMethods(this.state, body.method, sequenceType, amount) };
    return this.json('payment', this.state.addPayment({ ...fields, ...made, sequenceType, amount }));
  }

  private createRefund(payment: PaymentResource): object {
    const amount = minorUnitsOf(checkedAmount(this.request.body.amount));
    const { timestamp } = this.state;
    const isTwin = (refund: PaymentResource['refunds'][number]): boolean =>
      minorUnitsOf(refund.amount) === amount &&
      Date.parse(timestamp) - Date.parse((refund as { createdAt?: string }).createdAt ?? '') < DUPLICATE_MS;
    if (payment.refunds.some(isTwin)) refuse(409, 'A duplicate refund has been detected');
    if (payment.status !== 'paid' || amount > balanceOf(payment).remaining)
      refuse(422, 'The amount is more than can be refunded.', 'amount.value');
    const refund = Object.assign(this.state.refund(payment.id, amount), { createdAt: timestamp });
    return resourceJson('refund', { ...refund, paymentId: payment.id });
  }

  private createSubscription(customerId: string): object {
    const { body } = this.request;
    const today = this.state.timestamp.slice(0, 10);
    const fields = body as Pick<SubscriptionResource, 'interval' | 'description'> &
      Partial<SubscriptionResource>;
    const { startDate = today, interval, description } = fields;
    const others = this.of(customerId, this.state.subscriptions);
    checkDescriptionAndWebhook(body);
    checkInterval(interval);
    if (startDate < today) refuse(422, 'The start date is in the past.', 'startDate');
    const amount = checkedAmount(body.amount);
    suitableMandate(this.state, { ...body, customerId }, amount);
    if (others.some((other) => other.nextPaymentDate && other.description === description))
      refuse(422, 'The customer has a subscription with this description.', 'description');

    const made = {
      id: newId('sub'),
      customerId,
      status: 'active',
      startDate,
      nextPaymentDate: startDate,
    } as const;
    const subscription = { ...fields, ...made, amount };
    this.state.subscriptions.push(subscription);
    return resourceJson('subscription', subscription);
  }

  private changeSubscription(subscription: SubscriptionResource): object {
    const changes = this.request.body as Partial<SubscriptionResource>;
    const { customerId, mandateId, interval, amount } = { ...subscription, ...changes };
    checkInterval(interval);
    if (changes.amount ?? changes.mandateId)
      suitableMandate(this.state, { customerId, mandateId }, checkedAmount(amount));
    const moved = changes.startDate && { nextPaymentDate: changes.startDate };
    return resourceJson('subscription', Object.assign(subscription, changes, moved));
  }

  private running(customerId: string, id: string): SubscriptionResource {
    const subscription = find(this.of(customerId, this.state.subscriptions), id);
    return subscription.status === 'canceled'
      ? refuse(422, 'The subscription has been canceled.')
      : subscription;
  }

  private listMethods(): object {
    const {
      sequenceType = 'oneoff',
      'amount[currency]': currency,
      'amount[value]': value,
    } = this.request.query;
    const amount = value === undefined ? undefined : checkedAmount({ currency, value }, true);
    const methods = this.state.methods
      .filter((method) => takes(method, sequenceType, amount))
      .map(({ id, minimum, maximum }) =>
        resourceJson('method', {
          id,
          description: id,
          minimumAmount: amountOf(minimum, 'EUR'),
          maximumAmount: amountOf(maximum, 'EUR'),
        }),
      );
    return listJson('methods', methods, undefined);
  }

  private customer(id: string): CustomerResource {
    const customer = find(this.state.customers, id);
    return customer.deleted ? refuse(410, 'The customer has been deleted.') : customer;
  }

  private of<T extends { customerId?: string }>(id: string, items: readonly T[]): T[] {
    this.customer(id);
    return items.filter(({ customerId }) => customerId === id);
  }

  private json(resource: string, item: object): object {
    // Only a single payment embeds anything.
    const embed = this.request.path.endsWith('/payments') ? [] : (this.request.query.embed?.split(',') ?? []);
    return resource === 'payment'
      ? paymentJson(item as PaymentResource, embed)
      : resourceJson(resource, item);
  }

  /** Newest first, from the cursor on. */
  private list(resource: string, items: readonly { id: string }[]): object {
    const { path, query } = this.request;
    const limit = Number(query.limit ?? 50);
    if (!(limit >= 1 && limit <= 250)) refuse(400, 'The limit must be from 1 to 250.', 'limit');
    const end = query.from ? items.findLastIndex(({ id }) => id === query.from) + 1 : items.length;
    if (query.from && end === 0) refuse(400, 'The cursor is invalid.', 'from');
    const next = items[end - limit - 1];
    const page = items.slice(Math.max(0, end - limit), end).reverse();
    const nextUrl =
      next && `${API_URL}${path}?${new URLSearchParams({ ...query, from: next.id }).toString()}`;
    return listJson(
      `${resource}s`,
      page.map((item) => this.json(resource, item)),
      nextUrl,
    );
  }
}
