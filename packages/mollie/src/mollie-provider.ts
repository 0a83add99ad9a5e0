import { isIP } from 'node:net';
import { BootError, LysConfig } from '@lys/core';
import {
  type CheckoutRequest,
  type Collection,
  type CollectionRequest,
  type CustomerRequest,
  type Money,
  PaymentProvider,
  type ProviderPayment,
} from '@lys/licensing';
import type { Payment } from '@mollie/api-client';
import { Injectable } from '@nestjs/common';
import { isDuplicateRefund } from './mollie-api.js';
import { MollieMandates } from './mollie-mandates.js';
import { CARDS_AND_WALLETS, MollieMethods } from './mollie-methods.js';
import { MollieRequests } from './mollie-requests.js';
import { MollieSettings } from './mollie-settings.js';
import { toAmount, toCollection, toPayment } from './mollie-values.js';
import { clientLibrary } from './client-library.js';

@Injectable()
export class MollieProvider extends PaymentProvider {
  readonly name: string;
  readonly webhookPath = '/webhooks/mollie';
  readonly #webhookUrl: string | undefined;

  constructor(
    private readonly requests: MollieRequests,
    private readonly mandates: MollieMandates,
    private readonly methods: MollieMethods,
    { mode }: MollieSettings,
    { environment, publicUrl }: LysConfig,
  ) {
    super();
    this.name = `mollie-${mode}`;
    this.#webhookUrl = publicUrl && isReachable(publicUrl) ? publicUrl + this.webhookPath : undefined;
    if (!this.#webhookUrl && ['preprod', 'prod'].includes(environment))
      throw new BootError([
        `Mollie needs the option publicUrl in ${environment}, at a name that its webhooks can reach.`,
      ]);
    if (mode === 'test' && environment === 'prod')
      throw new BootError([
        'Mollie is in test mode, in which anyone can pay without money. Use a live key in prod.',
      ]);
  }

  async ensureCustomer({ knownId, clientId, name, idempotencyKey }: CustomerRequest): Promise<string> {
    if (knownId && (await this.requests.unlessGone(({ customers }) => customers.get(knownId))))
      return knownId;
    return (
      await this.requests.ask(
        ({ customers }, idempotencyKey) => customers.create({ name, metadata: { clientId }, idempotencyKey }),
        idempotencyKey,
      )
    ).id;
  }

  async createCheckout(request: CheckoutRequest): Promise<ProviderPayment> {
    const { checkoutId, customerId, money, description, returnUrl, cardToken } = request;
    const parameters = {
      amount: toAmount(money),
      description,
      customerId,
      ...(await this.methods.forCheckout(request)),
      redirectUrl: returnUrl,
      webhookUrl: this.#webhookUrl,
      metadata: { checkoutId },
      ...(cardToken && { cardToken }),
    };
    return toPayment(
      await this.requests.ask(
        ({ payments }, idempotencyKey) => payments.create({ ...parameters, idempotencyKey }),
        checkoutId,
      ),
    );
  }

  async payment(id: string): Promise<ProviderPayment | undefined> {
    // The id comes from anyone, and the client would put it into a path as it is.
    const payment = /^tr_\w{1,100}$/.test(id)
      ? await this.requests.unlessGone(({ payments }) =>
          payments.get(id, { embed: [clientLibrary().PaymentEmbed.chargebacks] }),
        )
      : undefined;
    return payment && toPayment(payment);
  }

  async *payments(customerId?: string): AsyncIterable<ProviderPayment[]> {
    const pages = this.requests.pages((client, page) =>
      customerId ? client.customerPayments.page({ ...page, customerId }) : client.payments.page(page),
    );
    for await (const page of pages) {
      const payments: ProviderPayment[] = [];
      for (const listed of page) payments.push(await this.described(listed));
      yield payments;
    }
  }

  async refund(paymentId: string, money: Money, idempotencyKey: string): Promise<void> {
    await this.requests
      .ask(
        ({ paymentRefunds }, idempotencyKey) =>
          paymentRefunds.create({
            paymentId,
            amount: toAmount(money),
            description: 'Refund',
            metadata: null,
            idempotencyKey,
          }),
        idempotencyKey,
      )
      .catch((error: unknown) => {
        if (!isDuplicateRefund((error as Error).cause)) throw error;
      });
  }

  async collections(customerId: string): Promise<Collection[]> {
    const running = [];
    for await (const page of this.requests.pages((client, page) =>
      client.customerSubscriptions.page({ ...page, customerId }),
    ))
      running.push(...page.filter(({ status }) => !['canceled', 'completed'].includes(status)));
    const mandateId = running.length > 0 ? (await this.mandates.newest(customerId))?.id : undefined;
    return running.map((subscription) => toCollection(subscription, mandateId));
  }

  async startCollection({
    customerId,
    money,
    description,
    months,
    firstOn,
    idempotencyKey,
  }: CollectionRequest): Promise<boolean> {
    const mandateId = (await this.mandates.newest(customerId))?.id;
    if (!mandateId) return false;
    const parameters = {
      customerId,
      mandateId,
      amount: toAmount(money),
      interval: months === 1 ? '1 month' : `${months} months`,
      startDate: firstOn,
      // Mollie refuses a customer a second subscription with the same description, which rules out twins.
      description,
      webhookUrl: this.#webhookUrl,
    };
    await this.requests.ask(
      ({ customerSubscriptions }, idempotencyKey) =>
        customerSubscriptions.create({ ...parameters, idempotencyKey }),
      idempotencyKey,
    );
    return true;
  }

  async changeCollection(customerId: string, id: string, money: Money): Promise<void> {
    const mandateId = (await this.mandates.newest(customerId))?.id;
    await this.requests.ask(({ customerSubscriptions }) =>
      customerSubscriptions.update(id, { customerId, mandateId, amount: toAmount(money) }),
    );
  }

  async stopCollection(customerId: string, id: string): Promise<void> {
    await this.requests.ask(({ customerSubscriptions }) => customerSubscriptions.cancel(id, { customerId }));
  }

  override isTooSmallToPay(money: Money): Promise<boolean> {
    return this.methods.isTooSmall(money);
  }

  override mandateCheckoutAmount({ currencyId }: Omit<Money, 'amount'>, byCard: boolean): Promise<number> {
    return byCard ? Promise.resolve(0) : this.methods.leastForMandate(currencyId);
  }

  /** Only a chargeback's reason tells a bounced debit from a dispute, and lists leave that out. */
  private async described(listed: Payment): Promise<ProviderPayment> {
    const payment = toPayment(listed);
    if (payment.chargedBackAmount === 0 || CARDS_AND_WALLETS.includes(listed.method ?? '')) return payment;
    return (await this.payment(payment.id)) ?? payment;
  }
}

/** Mollie refuses a whole payment if it cannot reach the webhook. */
function isReachable(url: string): boolean {
  const { hostname } = new URL(url);
  const isPrivateAddress =
    /^(0|10|127|169\.254|192\.168|172\.(1[6-9]|2\d|3[01]))\./.test(hostname) && isIP(hostname);
  return hostname.includes('.') && !isPrivateAddress && !/\.(localhost|local|internal|test)$/.test(hostname);
}
