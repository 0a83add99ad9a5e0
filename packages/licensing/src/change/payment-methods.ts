import { type Context, Database, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { settle } from '../lifecycle/client-choices.js';
import { hasContract } from '../lifecycle/standing.js';
import { CheckoutService, type Sale } from '../payment/checkout.service.js';
import { Ledger } from '../payment/ledger.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { Quotes } from '../subscription/quotes.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import type { Subscription } from '../subscription/subscription.entity.js';
import { SubscriptionService } from '../subscription/subscription.service.js';
import { Taxes } from '../tax/taxes.js';
import { Currency, DEFAULT_CURRENCY } from '../terms/terms.entity.js';
import type { ChangePaymentMethodInput } from './change.inputs.js';

/** For a provider that does not say how little it takes. */
const DEFAULT_AMOUNT = 100;

/** Sends a payer to a checkout that gives a new mandate. The old one serves until that is done. */
@Injectable()
export class PaymentMethods {
  constructor(
    private readonly subscriptions: SubscriptionService,
    private readonly checkouts: CheckoutService,
    private readonly ledger: Ledger,
    private readonly quotes: Quotes,
    private readonly taxes: Taxes,
    private readonly provider: ActiveProvider,
    private readonly writer: SubscriptionWriter,
    private readonly database: Database,
  ) {}

  async change(
    caller: Context,
    input: ChangePaymentMethodInput,
  ): Promise<{ checkoutUrl: string; amount: number }> {
    const successUrl = this.checkouts.safeUrl(input.successUrl);
    const { clientId } = await this.subscriptions.ofClient(caller, input.clientId);
    const ctx = caller.asSystem("the subscription has been found in the caller's scope");
    await this.writer.refuseIfClosed(ctx, clientId);
    const payments = await this.ledger.refresh(ctx, clientId);
    const payer = { clientId, successUrl, payments, cardToken: input.cardToken ?? undefined };

    const sale = await this.saleOf(ctx, await this.subscriptions.ofClient(ctx, clientId), !!payer.cardToken);
    await this.taxes.checkSale(ctx, clientId, sale.money.currencyId);
    const checkout = await this.writer.change(ctx, clientId, (_, ctx) =>
      this.checkouts.intend(ctx, sale, payer),
    );
    return { checkoutUrl: await this.checkouts.urlOf(ctx, checkout, sale, payer), amount: sale.money.amount };
  }

  private async saleOf(ctx: Context, subscription: Subscription, byCard: boolean): Promise<Sale> {
    const { clientId, contract, statusId } = subscription;
    if (statusId === 'LAPSED')
      throw new LysError(
        'SUBSCRIPTION_EXPIRED',
        'Subscribe again. That payment also sets the payment method.',
      );
    // A new method alone would leave what is overdue unpaid.
    if (hasContract(subscription) && statusId === 'PAST_DUE') {
      const { today } = (await this.writer.timelineOf(ctx, subscription)).circumstances;
      return this.quotes.saleOf(ctx, clientId, subscription, settle(subscription, null), today);
    }
    const currencyId = contract?.terms.currencyId ?? DEFAULT_CURRENCY;
    const { minorUnit } = await this.database.query(ctx, Currency).withId(currencyId).one();
    const amount = await this.provider.required.mandateCheckoutAmount?.({ currencyId, minorUnit }, byCard);
    return {
      order: { kind: 'METHOD' },
      money: { amount: amount ?? DEFAULT_AMOUNT, currencyId, minorUnit },
      renewal: contract ? await this.quotes.renewalOf(ctx, clientId, contract) : undefined,
    };
  }
}
