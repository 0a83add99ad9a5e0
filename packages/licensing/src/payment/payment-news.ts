import { type Context, Events } from '@lys/core';
import { Injectable } from '@nestjs/common';
import * as billing from '../events.js';
import { line } from '../lifecycle/bill.js';
import { type Booking, hasFailed } from '../lifecycle/booking.js';
import { dayOf } from '../lifecycle/calendar.js';
import type { Terms } from '../lifecycle/standing.js';
import { LicensingNotifier } from '../notification/licensing-notifier.js';
import { StaffAlerts } from '../notification/staff-alerts.js';
import type { ProviderPayment } from '../provider/payment-provider.js';
import type { Payment } from './payment.entity.js';

/** A payment at the provider, and its line in the ledger before and after that was taken in. */
export interface PaymentChange extends Pick<Booking, 'bought'> {
  readonly payment: ProviderPayment;
  readonly known: Payment | undefined;
  readonly entry: Payment;
  /** Those of the plan that it was for. */
  readonly terms: Terms | undefined;
  /** The contract that runs now. */
  readonly contractId: string | undefined;
}

/** Tells listeners, and the client, what has happened to a payment. */
@Injectable()
export class PaymentNews {
  constructor(
    private readonly notifier: LicensingNotifier,
    private readonly alerts: StaffAlerts,
    private readonly events: Events,
  ) {}

  async announce(ctx: Context, change: PaymentChange): Promise<void> {
    for (const event of eventsOf(change)) {
      await this.events.emit(ctx, event);
      await this.notify(ctx, event, change);
      const { payment, entry, contractId } = change;
      if (
        event instanceof billing.PaymentChargedBack &&
        payment.bounced &&
        entry.applied &&
        entry.contractId !== contractId
      )
        await this.alerts.tell(
          ctx,
          entry.clientId,
          `The payment ${payment.id} has bounced, after its subscription ended.`,
        );
    }
  }

  private async notify(ctx: Context, event: object, { payment, entry, terms }: PaymentChange): Promise<void> {
    if (!terms || entry.kindId === 'OTHER') return;
    // One that is about to be given back, or that has bounced, has paid for nothing.
    if (event instanceof billing.PaymentReceived && !entry.refundDue && !payment.bounced)
      await this.notifier.paymentReceived(ctx, entry, terms);
    // A checkout that was cancelled or left to expire is the payer's own choice.
    const isFailure = payment.status === 'FAILED' || (payment.isRenewal && payment.status === 'EXPIRED');
    if (
      (event instanceof billing.PaymentFailed && isFailure) ||
      (event instanceof billing.PaymentChargedBack && payment.bounced && entry.applied)
    )
      await this.notifier.paymentFailed(ctx, entry, terms, payment.failureReason);
  }
}

function eventsOf({ entry, payment, known, bought }: PaymentChange): object[] {
  const isReceived = !!entry.paidAt && !known?.paidAt;
  const refunded = entry.refundedAmount - (known?.refundedAmount ?? 0);
  const chargedBack = entry.chargedBackAmount - (known?.chargedBackAmount ?? 0);
  const restored = Math.max(0, -refunded) + Math.max(0, -chargedBack);
  return [
    isReceived && new billing.PaymentReceived(entry, entry.amount),
    isReceived && entry.amount > 0 && new billing.ClientBilled(entry.clientId, billOf(entry, bought)),
    hasFailed(payment) && new billing.PaymentFailed(entry, entry.amount),
    restored > 0 && new billing.PaymentRestored(entry, restored),
    refunded > 0 && new billing.PaymentRefunded(entry, refunded),
    chargedBack > 0 && new billing.PaymentChargedBack(entry, chargedBack),
  ].filter((event) => !!event);
}

function billOf(payment: Payment, bought: Booking['bought']): billing.Bill {
  return {
    planVersionId: bought?.terms.planVersionId ?? null,
    currencyId: payment.currencyId,
    day: dayOf(payment.createdAt),
    lines: bought?.lines ?? [line('PAYMENT', payment.amount)],
    plusTax: bought?.plusTax ?? false,
    payment,
  };
}
