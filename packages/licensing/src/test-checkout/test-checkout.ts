import { Clock, Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { LessThanOrEqual } from 'typeorm';
import { addMonths, dayOf, midnightOf } from '../lifecycle/calendar.js';
import { type Money, moneyInWords } from '../money.js';
import {
  type CheckoutRequest,
  type Collection,
  type CollectionRequest,
  type CustomerRequest,
  PaymentProvider,
  type ProviderPayment,
} from '../provider/payment-provider.js';
import { TestCollection, TestPayment } from './test-checkout.entity.js';

const system = (): Context => Context.anonymous().asSystem('the test checkout plays an outside service');

const isConflict = (error: unknown): boolean =>
  error instanceof LysError && ['CONFLICT', 'CONTENTION'].includes(error.code);

/** A provider that moves no money, for dev and demo. Its renewals always succeed. */
@Injectable()
export class TestCheckout extends PaymentProvider {
  readonly name = 'test-checkout';
  readonly webhookPath = '/webhooks/mollie';

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {
    super();
  }

  ensureCustomer({ clientId }: CustomerRequest): Promise<string> {
    return Promise.resolve(`test-${clientId}`);
  }

  async createCheckout(request: CheckoutRequest): Promise<ProviderPayment> {
    const { checkoutId: origin, customerId, money, givesMandate, description, successUrl } = request;
    const { amount, currencyId } = money;
    const url = new URL('test-checkout', request.returnUrl).href;
    const page = { url, description, successUrl, price: moneyInWords(money) };
    await this.database
      .create(system(), TestPayment, {
        origin,
        customerId,
        status: 'OPEN',
        amount,
        currencyId,
        givesMandate,
        page,
      })
      .catch((error: unknown) => {
        if (!isConflict(error)) throw error;
      });
    return described(await this.stored().where({ origin }).one());
  }

  async payment(id: string): Promise<ProviderPayment | undefined> {
    const payment = await this.find(id);
    return payment && described(payment);
  }

  async *payments(customerId?: string): AsyncIterable<ProviderPayment[]> {
    await this.collectWhatIsDue(customerId);
    const payments = this.stored().whereGiven({ customerId }).orderBy('id', 'desc');
    for await (const page of payments.batches()) yield page.map(described);
  }

  async refund(paymentId: string, { amount }: Money): Promise<void> {
    const payment = await this.find(paymentId);
    if (payment?.status !== 'PAID') throw new LysError('PAYMENT_REFUSED', 'That payment has not been paid.');
    await this.stored()
      .withId(paymentId)
      .updateAll({ refundedAmount: Math.min(payment.amount, payment.refundedAmount + amount) });
  }

  async collections(customerId: string): Promise<Collection[]> {
    await this.collectWhatIsDue(customerId);
    return this.collectionsOf(customerId).many();
  }

  async startCollection({ customerId, money, months, firstOn }: CollectionRequest): Promise<boolean> {
    if (!(await this.stored().where({ customerId, givesMandate: true, status: 'PAID' }).exists()))
      return false;
    const { amount, currencyId } = money;
    await this.database
      .create(system(), TestCollection, { customerId, amount, currencyId, months, nextOn: firstOn })
      .catch((error: unknown) => {
        throw isConflict(error) ? new LysError('PAYMENT_REFUSED', 'The customer has a collection.') : error;
      });
    return true;
  }

  async changeCollection(customerId: string, id: string, { amount }: Money): Promise<void> {
    await this.collectionsOf(customerId).withId(id).updateAll({ amount });
  }

  async stopCollection(customerId: string, id: string): Promise<void> {
    await this.collectionsOf(customerId).withId(id).deleteAll();
  }

  override mandateCheckoutAmount(): Promise<number> {
    return Promise.resolve(0);
  }

  async find(id: string): Promise<TestPayment | undefined> {
    return isUUID(id) ? this.stored().withId(id).first() : undefined;
  }

  /** The payer's answer. A payment that has had one keeps it. */
  async finish(id: string, status: ProviderPayment['status']): Promise<void> {
    const paidAt = status === 'PAID' ? this.clock.date() : null;
    await this.stored().where({ id, status: 'OPEN' }).updateAll({ status, paidAt });
  }

  private stored(): Query<TestPayment> {
    return this.database.query(system(), TestPayment);
  }

  private collectionsOf(customerId: string | undefined, ctx = system()): Query<TestCollection> {
    return this.database.query(ctx, TestCollection).whereGiven({ customerId });
  }

  /** Renewals are made when someone asks, under the day on which they were due. */
  private async collectWhatIsDue(customer: string | undefined): Promise<void> {
    const due = { nextOn: LessThanOrEqual(dayOf(this.clock.now())) };
    while (await this.collectionsOf(customer).where(due).exists()) {
      await this.database.transaction(system(), async (ctx) => {
        for (const collection of await this.collectionsOf(customer, ctx).where(due).forUpdate().many(100)) {
          const { id, customerId, amount, currencyId, months, nextOn } = collection;
          const made = {
            origin: `${id} ${nextOn}`,
            createdAt: midnightOf(nextOn),
            paidAt: midnightOf(nextOn),
          };
          await this.database.create(ctx, TestPayment, {
            ...made,
            customerId,
            amount,
            currencyId,
            status: 'PAID',
          });
          await this.database.update(ctx, TestCollection, id, { nextOn: addMonths(nextOn, months) });
        }
      });
    }
  }
}

function described(payment: TestPayment): ProviderPayment {
  const { id, customerId, status, amount, currencyId, refundedAmount, createdAt, page } = payment;
  return {
    id,
    customerId,
    status,
    amount,
    currencyId,
    refundedAmount,
    createdAt,
    chargedBackAmount: 0,
    isRenewal: !page,
    checkoutId: page ? payment.origin : undefined,
    checkoutUrl: page && status === 'OPEN' ? `${page.url}?id=${id}` : undefined,
    paidAt: payment.paidAt ?? undefined,
  };
}
