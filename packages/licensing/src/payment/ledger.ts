import { type Context, Database, Events, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { In } from 'typeorm';
import { PaymentChargedBack, PaymentFailed, PaymentReceived, PaymentRefunded } from '../events.js';
import { book, hasFailed } from '../lifecycle/booking.js';
import type { Terms } from '../lifecycle/standing.js';
import type { Timeline } from '../lifecycle/timeline.js';
import { LicensingNotifier } from '../notification/licensing-notifier.js';
import { BillingAccountService, type CustomerAccount } from '../provider/account.service.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { type ProviderPayment } from '../provider/payment-provider.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import { carryOn } from './carry-on.js';
import { Checkout, Payment, type PaymentStatus } from './payment.entity.js';

const MAX_READS = 10;

/** Copies payments from the provider, each once, and lets them act on the subscription. Contexts reach all rows. */
@Injectable()
export class Ledger {
  constructor(
    private readonly provider: ActiveProvider,
    private readonly accounts: BillingAccountService,
    private readonly writer: SubscriptionWriter,
    private readonly notifier: LicensingNotifier,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  entries(ctx: Context): Query<Payment> {
    return this.database.query(ctx, Payment).where({ provider: this.provider.required.name });
  }

  /** Takes in any news among payments of whatever customers. They only say whom to ask the provider about. */
  async catchUpWith(ctx: Context, payments: readonly ProviderPayment[]): Promise<void> {
    const news = await this.newsIn(ctx, payments);
    const customerIds = news.flatMap(({ payment }) => payment.customerId ?? []);
    if (customerIds.length === 0) return;
    const accounts = await this.accounts
      .current(ctx)
      .where({ customerId: In(customerIds) })
      .many();
    await carryOn(accounts, ({ clientId, customerId }) => {
      const ids = news.flatMap(({ payment }) => (payment.customerId === customerId ? payment.id : []));
      return this.refresh(ctx, clientId, ids);
    });
  }

  /** Brings a subscription up to today, with the customer's latest payments and those named. Gives them. */
  async refresh(
    ctx: Context,
    clientId: string,
    namedIds: readonly string[] = [],
  ): Promise<ProviderPayment[]> {
    for (let reads = 0; reads < MAX_READS; reads++) {
      const account = await this.accounts.customerOf(ctx, clientId);
      const payments = account ? await this.fetch(account.customerId, namedIds) : [];
      const done = await this.writer.change(ctx, clientId, async (timeline, ctx) =>
        account ? this.record(ctx, timeline, account, payments) : true,
      );
      if (done) return payments;
    }
    throw new LysError('CONTENTION', 'Payments of this client keep changing. Try again.');
  }

  private async fetch(customerId: string, namedIds: readonly string[]): Promise<ProviderPayment[]> {
    const provider = this.provider.required;
    const payments: ProviderPayment[] = [];
    for await (const page of provider.payments(customerId)) {
      payments.push(...page);
      break;
    }
    for (const id of namedIds.filter((id) => !payments.some((payment) => payment.id === id))) {
      const payment = await provider.payment(id);
      if (payment?.customerId === customerId) payments.push(payment);
    }
    return payments;
  }

  /** False if the ledger was written to while the provider was being read: that writer may have known more. */
  private async record(
    ctx: Context,
    timeline: Timeline,
    { id, clientId, provider, revision }: CustomerAccount,
    payments: readonly ProviderPayment[],
  ): Promise<boolean> {
    const news = await this.newsIn(ctx, payments.toReversed());
    if (news.length === 0) return true;
    if (
      (await this.accounts
        .query(ctx)
        .where({ id, revision })
        .updateAll({ revision: revision + 1 })) === 0
    )
      return false;

    const moment = ({ isRenewal, paidAt, createdAt }: ProviderPayment): number =>
      +((!isRenewal && paidAt) || createdAt);
    for (const { payment, known } of news.sort((one, other) => moment(one.payment) - moment(other.payment))) {
      const { id: providerId, checkoutId, amount, currencyId, createdAt, isRenewal } = payment;
      const checkout = isUUID(checkoutId)
        ? await this.database.query(ctx, Checkout).where({ id: checkoutId, clientId }).first()
        : undefined;
      const values = {
        ...stateOf(payment),
        ...book(timeline, payment, known, checkout),
        paidAt: known?.paidAt ?? (payment.status === 'PAID' ? (payment.paidAt ?? createdAt) : null),
      };
      const kindId = isRenewal ? 'RENEWAL' : (checkout?.order.kind ?? 'OTHER');
      const entry = known
        ? await this.database.update(ctx, Payment, known.id, values)
        : await this.database.create(ctx, Payment, {
            ...values,
            clientId,
            provider,
            providerId,
            kindId,
            amount,
            currencyId,
            createdAt,
          });
      const terms =
        checkout && 'terms' in checkout.order ? checkout.order.terms : timeline.now.contract?.terms;
      for (const event of eventsOf(entry, payment, known)) {
        await this.events.emit(ctx, event);
        if (terms && kindId !== 'OTHER') await this.announce(ctx, event, payment, terms);
      }
      if (entry.refundDue) await this.writer.review(ctx, clientId);
    }
    return true;
  }

  private async announce(ctx: Context, event: object, payment: ProviderPayment, terms: Terms): Promise<void> {
    // One that is about to be given back has paid for nothing.
    if (event instanceof PaymentReceived && !event.payment.refundDue)
      await this.notifier.paymentReceived(ctx, event.payment, terms);
    // A checkout that was cancelled or left to expire is the payer's own choice.
    const isFailure = payment.status === 'FAILED' || (payment.isRenewal && payment.status === 'EXPIRED');
    if (event instanceof PaymentFailed && isFailure)
      await this.notifier.paymentFailed(ctx, event.payment, terms, payment.failureReason);
  }

  private async newsIn(
    ctx: Context,
    payments: readonly ProviderPayment[],
  ): Promise<{ payment: ProviderPayment; known: Payment | undefined }[]> {
    const entries = await this.entries(ctx)
      .where({ providerId: In(payments.map(({ id }) => id)) })
      .many();
    const byId = new Map(entries.map((entry) => [entry.providerId, entry]));
    return payments.flatMap((payment) => {
      const known = byId.get(payment.id);
      const isSame = Object.entries(stateOf(payment)).every(
        ([key, value]) => known?.[key as keyof Payment] === value,
      );
      return isSame ? [] : { payment, known };
    });
  }
}

function stateOf(
  payment: ProviderPayment,
): Pick<Payment, 'statusId' | 'refundedAmount' | 'chargedBackAmount'> {
  const { status, amount, refundedAmount, chargedBackAmount } = payment;
  const returned: PaymentStatus | false =
    chargedBackAmount > 0 ? 'CHARGED_BACK' : refundedAmount >= amount && 'REFUNDED';
  return { statusId: (status === 'PAID' && returned) || status, refundedAmount, chargedBackAmount };
}

function eventsOf(entry: Payment, payment: ProviderPayment, known: Payment | undefined): object[] {
  const refunded = entry.refundedAmount - (known?.refundedAmount ?? 0);
  const chargedBack = entry.chargedBackAmount - (known?.chargedBackAmount ?? 0);
  return [
    entry.paidAt && !known?.paidAt && new PaymentReceived(entry, entry.amount),
    hasFailed(payment) && new PaymentFailed(entry, entry.amount),
    refunded > 0 && new PaymentRefunded(entry, refunded),
    chargedBack > 0 && new PaymentChargedBack(entry, chargedBack),
  ].filter((event) => !!event);
}
