import { type Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { In, Not } from 'typeorm';
import { totalOf } from '../lifecycle/bill.js';
import { book } from '../lifecycle/booking.js';
import { dayOf } from '../lifecycle/calendar.js';
import type { Cover } from '../lifecycle/order.js';
import type { Timeline } from '../lifecycle/timeline.js';
import { BillingAccountService, type CustomerAccount } from '../provider/account.service.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { type ProviderPayment } from '../provider/payment-provider.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import { Taxes } from '../tax/taxes.js';
import { forEachThenThrow } from './for-each-then-throw.js';
import { PaymentNews } from './payment-news.js';
import { Checkout, Payment, type PaymentStatus } from './payment.entity.js';

const MAX_READS = 10;

/** Copies payments from the provider, each once, and lets them act on the subscription. Contexts reach all rows. */
@Injectable()
export class Ledger {
  constructor(
    private readonly provider: ActiveProvider,
    private readonly accounts: BillingAccountService,
    private readonly writer: SubscriptionWriter,
    private readonly news: PaymentNews,
    private readonly taxes: Taxes,
    private readonly database: Database,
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
    await forEachThenThrow(accounts, ({ clientId, customerId }) => {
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
    account: CustomerAccount,
    payments: readonly ProviderPayment[],
  ): Promise<boolean> {
    const { id, revision } = account;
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
    for (const { payment, known } of news.sort((one, other) => moment(one.payment) - moment(other.payment)))
      await this.enter(ctx, timeline, account, payment, known);
    return true;
  }

  private async enter(
    ctx: Context,
    timeline: Timeline,
    { clientId, provider }: CustomerAccount,
    payment: ProviderPayment,
    known: Payment | undefined,
  ): Promise<void> {
    const { id: providerId, checkoutId, amount, currencyId, createdAt, isRenewal } = payment;
    const checkout = isUUID(checkoutId)
      ? await this.database.query(ctx, Checkout).where({ id: checkoutId, clientId }).first()
      : undefined;
    const isPaid = payment.status === 'PAID';
    const taxPercent = await this.taxes.percentOn(ctx, clientId, dayOf(createdAt));
    const booked = book(timeline, { ...payment, taxPercent }, known, checkout);
    const isSurplus =
      isRenewal && booked.bought && (await this.isPastAndPaid(ctx, clientId, timeline, booked));
    const { bought, ...booking } = isSurplus
      ? { ...booked, applied: false, refundDue: true, bought: undefined }
      : booked;
    const values = {
      ...stateOf(payment),
      ...booking,
      ...(bought && { lysWorth: totalOf(bought.lines) }),
      paidAt: known?.paidAt ?? (isPaid ? (payment.paidAt ?? createdAt) : null),
    };
    const order = checkout?.order;
    const kindId = isRenewal ? 'RENEWAL' : order && order.kind !== 'METHOD' ? order.kind : 'OTHER';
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

    // Giving a payment method is no sale, and whatever it took goes back.
    const givesMethod = order?.kind === 'METHOD';
    const terms = order && 'terms' in order ? order.terms : (bought ?? timeline.now.contract)?.terms;
    if (!givesMethod)
      await this.news.announce(ctx, {
        payment,
        known,
        entry,
        bought,
        terms,
        contractId: timeline.now.contract?.id,
      });
    if (entry.refundDue || (givesMethod && isPaid)) await this.writer.review(ctx, clientId);
  }

  /** A contract remembers only whether its current period is paid. A slow debit may be for an earlier one. */
  private async isPastAndPaid(
    ctx: Context,
    clientId: string,
    { now }: Timeline,
    { contractId, periodEnd }: Cover,
  ): Promise<boolean> {
    if (!contractId || !periodEnd || periodEnd === now.contract?.period.end) return false;
    return this.entries(ctx)
      .where({
        clientId,
        contractId,
        periodEnd,
        applied: true,
        statusId: 'PAID',
        kindId: Not('UPGRADE' as const),
      })
      .exists();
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
    chargedBackAmount > 0 ? 'CHARGED_BACK' : refundedAmount > 0 && refundedAmount >= amount && 'REFUNDED';
  return { statusId: (status === 'PAID' && returned) || status, refundedAmount, chargedBackAmount };
}
