import { createHash } from 'node:crypto';
import { Clock, type Context, EntityService, LysConfig, LysError, Routes } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { In } from 'typeorm';
import { LicensingSettings } from '../licensing-settings.js';
import type { MethodOrder, Order } from '../lifecycle/order.js';
import type { Money } from '../money.js';
import { BillingAccountService } from '../provider/account.service.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { type CheckoutRequest, isRefused, type ProviderPayment } from '../provider/payment-provider.js';
import { Ledger } from './ledger.js';
import { Checkout } from './payment.entity.js';

export const RETURN_PATH = '/billing/return';

/** How long an unanswered checkout is asked for again under its key. Mollie remembers a key for an hour. */
const RETRY_MS = 30 * 60_000;

export interface Payer {
  readonly clientId: string;
  readonly successUrl: string;
  readonly cardToken: string | undefined;
  /** The client's latest payments at the provider. */
  readonly payments: readonly ProviderPayment[];
}

/** An order, with its tax. */
export interface Sale {
  readonly order: Order | MethodOrder;
  readonly money: Money;
  /** What each period will cost afterwards. */
  readonly renewal: Money | undefined;
}

/** Turns an order into a page on which to pay it. Contexts reach all rows. */
@Injectable()
export class CheckoutService extends EntityService(Checkout) {
  constructor(
    private readonly provider: ActiveProvider,
    private readonly accounts: BillingAccountService,
    private readonly ledger: Ledger,
    private readonly settings: LicensingSettings,
    private readonly routes: Routes,
    private readonly config: LysConfig,
    private readonly clock: Clock,
  ) {
    super();
  }

  /** The URL as a browser reads it, if that is a page of the front end. */
  safeUrl(text: string): string {
    const { frontOrigins, frontUrl, environment } = this.config;
    const url = URL.canParse(text) && text.length <= 2000 ? new URL(text) : undefined;
    const isDevDefault = environment === 'dev' && !frontUrl && url?.origin === 'http://localhost:3000';
    if (url?.href.startsWith(`${url.origin}/`) && (frontOrigins.has(url.origin) || isDevDefault))
      return url.href;
    throw LysError.at('successUrl', 'must be a URL at frontUrl, or at one of corsOrigins', 'UNSAFE_URL');
  }

  /** Stores the intent, or finds the same one still open. Call it while the subscription is locked. */
  async intend(ctx: Context, { order, money }: Sale, payer: Payer): Promise<Checkout> {
    const { clientId, successUrl, cardToken, payments } = payer;
    await this.accounts.open(ctx, clientId);
    // Each click on a card form makes a new token.
    const asked = [
      order.kind,
      'terms' in order ? order.terms.priceId : money.currencyId,
      'seats' in order && order.seats,
      'from' in order && order.from.priceId,
      'periodEnd' in order && order.periodEnd,
    ];
    const discount = 'claimed' in order ? order.claimed : 'discount' in order ? order.discount : null;
    const digest = createHash('sha256')
      .update(JSON.stringify([asked, discount?.id, money.amount, successUrl, !!cardToken]))
      .digest('hex');

    const earlier = await this.query(ctx).where({ clientId, digest }).orderBy('id', 'desc').first();
    const payment = earlier && paymentFor(earlier, payments);
    const isOpen = payment
      ? ['OPEN', 'PENDING'].includes(payment.status)
      : earlier && this.clock.now() - +earlier.createdAt < RETRY_MS;
    return earlier && isOpen ? earlier : this.create(ctx, { clientId, order, money, successUrl, digest });
  }

  /** Where to send the payer. With nothing left for them to do, that is straight back. */
  async urlOf(
    ctx: Context,
    checkout: Checkout,
    { renewal }: Sale,
    { payments, cardToken }: Payer,
  ): Promise<string> {
    const returnUrl = this.routes.urlOf(ctx, RETURN_PATH, { checkout: checkout.id });
    const payment =
      paymentFor(checkout, payments) ?? (await this.place(ctx, checkout, { returnUrl, cardToken, renewal }));
    return payment.checkoutUrl ?? returnUrl;
  }

  /** Whether the client has paid at a checkout that gives a mandate. The provider may have lost it since. */
  async gaveMandate(ctx: Context, clientId: string, payments: readonly ProviderPayment[]): Promise<boolean> {
    const ids = payments.flatMap(({ status, checkoutId, chargedBackAmount }) =>
      status === 'PAID' && chargedBackAmount === 0 && checkoutId && isUUID(checkoutId) ? checkoutId : [],
    );
    const paid = await this.query(ctx)
      .where({ clientId, id: In(ids) })
      .many();
    return paid.some(givesMandate);
  }

  private async place(
    ctx: Context,
    checkout: Checkout,
    request: Pick<CheckoutRequest, 'returnUrl' | 'cardToken' | 'renewal'>,
  ): Promise<ProviderPayment> {
    const { id: checkoutId, clientId, money, successUrl } = checkout;
    const customerId = await this.accounts.ensureCustomer(ctx, clientId);
    try {
      const payment = await this.provider.required.createCheckout({
        ...request,
        checkoutId,
        customerId,
        money,
        successUrl,
        description: this.settings.paymentDescription,
        givesMandate: givesMandate(checkout),
      });
      await this.ledger.refresh(ctx, clientId, [payment.id]);
      return payment;
    } catch (error) {
      if (!isRefused(error)) throw error;
      // A twin request, with another card token, may have used the key first.
      const twin = paymentFor(checkout, await this.ledger.refresh(ctx, clientId));
      if (twin) return twin;
      await this.update(ctx, checkoutId, { digest: null });
      throw error;
    }
  }
}

const givesMandate = ({ order }: Checkout): boolean => order.kind !== 'UPGRADE';

function paymentFor({ id }: Checkout, payments: readonly ProviderPayment[]): ProviderPayment | undefined {
  return payments.find(({ checkoutId }) => checkoutId === id);
}
