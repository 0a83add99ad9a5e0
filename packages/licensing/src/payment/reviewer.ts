import { Clock, type Context, Database, LysError, OnJob, PermanentJobError, storableText } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LicensingSettings } from '../licensing-settings.js';
import { dayOf } from '../lifecycle/calendar.js';
import { type CollectionStep, collectionStep } from '../lifecycle/collection-step.js';
import { type Charge, nextCharge } from '../lifecycle/next-period.js';
import { coverOf, isCurrent } from '../lifecycle/order.js';
import { paidUp } from '../lifecycle/standing.js';
import { StaffAlerts } from '../notification/staff-alerts.js';
import { BillingAccountService, type CustomerAccount } from '../provider/account.service.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { isRefused } from '../provider/payment-provider.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import { Subscription } from '../subscription/subscription.entity.js';
import { Taxes } from '../tax/taxes.js';
import { Currency } from '../terms/terms.entity.js';
import { forEachThenThrow } from './for-each-then-throw.js';
import { Ledger } from './ledger.js';
import type { Payment } from './payment.entity.js';
import { ClientReference, reviewJob } from './review.job.js';

const MAX_STEPS = 12;
/** A step may be refused because another review took it first. One that is refused this often will always be. */
const MAX_REFUSALS = 3;

/** Makes the provider agree with one subscription: what it will collect next, and what it must give back. */
@Injectable()
export class Reviewer {
  constructor(
    private readonly provider: ActiveProvider,
    private readonly accounts: BillingAccountService,
    private readonly ledger: Ledger,
    private readonly writer: SubscriptionWriter,
    private readonly taxes: Taxes,
    private readonly alerts: StaffAlerts,
    private readonly settings: LicensingSettings,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  @OnJob(reviewJob)
  async review(ctx: Context, { clientId }: ClientReference): Promise<void> {
    // Its client may have been purged since the job was queued.
    if (!(await this.database.query(ctx, Subscription).where({ clientId }).exists())) return;
    const account = await this.accounts.customerOf(ctx, clientId);
    if (!account) return void (await this.ledger.refresh(ctx, clientId));
    try {
      await forEachThenThrow(
        [() => this.alignCollection(ctx, clientId), () => this.refundSurplus(ctx, clientId)],
        (work) => work(),
      );
    } catch (error) {
      if (!isRefused(error)) throw error;
      const refusal = storableText(error instanceof LysError ? error.detail : (error as Error).message, 1000);
      if (refusal !== account.lysRefusal) await this.report(ctx, account, refusal);
      // Trying again would change nothing. The next change of the subscription does, as does each night.
      throw new PermanentJobError(refusal);
    }
    if (account.lysRefusal) await this.accounts.update(ctx, account.id, { lysRefusal: null });
  }

  private report(ctx: Context, { id, clientId }: CustomerAccount, lysRefusal: string): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      const stored = await this.accounts.query(ctx).withId(id).forUpdate().one();
      if (stored.lysRefusal === lysRefusal) return;
      await this.accounts.update(ctx, id, { lysRefusal });
      await this.alerts.tell(ctx, clientId, lysRefusal);
    });
  }

  /**
   * Both sides are read again after every step, so reviews need no lock: whichever acts last checks last.
   * Payments are read after collections, so a renewal that has moved a collection on is never missed.
   */
  private async alignCollection(ctx: Context, clientId: string): Promise<void> {
    let refusals = 0;
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const account = await this.accounts.customerOf(ctx, clientId);
      if (!account) return;
      const running = await this.provider.required.collections(account.customerId);
      await this.ledger.refresh(ctx, clientId);
      const standing = await this.database.query(ctx, Subscription).where({ clientId }).one();
      const charge = await this.toCollect(ctx, standing);
      const step = collectionStep(standing, charge, running, dayOf(this.clock.now()));
      if (!step) return;
      try {
        if (!(await this.take(ctx, account, step))) return;
        refusals = 0;
      } catch (error) {
        if (!isRefused(error)) throw error;
        if (++refusals < MAX_REFUSALS) continue;
        // It would go on taking the wrong amount. With none, the client is asked to pay at a checkout.
        if (step.action === 'change') await this.take(ctx, account, { action: 'stop', id: step.id });
        throw error;
      }
    }
    throw new Error("The provider's collection does not follow the subscription.");
  }

  /** The next charge, with its tax. One that is too small for the provider is waived when it falls due. */
  private async toCollect(ctx: Context, standing: Subscription): Promise<Charge | undefined> {
    const { clientId, contract, billingModeId } = standing;
    const charge = nextCharge(standing);
    if (!charge?.amount || billingModeId === 'MANUAL') return undefined;
    const amount = await this.taxes.totalOf(ctx, clientId, charge);
    const { currencyId, minorUnit } = charge.terms;
    if (!(await this.provider.isTooSmallToPay({ amount, currencyId, minorUnit })))
      return { ...charge, amount };
    if (contract?.periodPayment === 'DUE') {
      await this.writer.change(ctx, clientId, (timeline) => {
        if (isCurrent(timeline.now, coverOf(standing))) timeline.go(paidUp(timeline.now));
      });
    }
    return undefined;
  }

  /** False if there is no mandate. The client is then asked to pay when the period falls past due. */
  private async take(ctx: Context, account: CustomerAccount, step: CollectionStep): Promise<boolean> {
    const [provider, { customerId }] = [this.provider.required, account];
    if (step.action === 'stop') await provider.stopCollection(customerId, step.id);
    if (step.action === 'change') await provider.changeCollection(customerId, step.id, step.money);
    if (step.action !== 'start') return true;

    const { money, months, firstOn } = step;
    const description = this.settings.paymentDescription;
    const started = await this.accounts.ask(ctx, account, (idempotencyKey) =>
      provider.startCollection({ customerId, money, months, firstOn, description, idempotencyKey }),
    );
    if (started) await this.accounts.spendKey(ctx, account);
    return started;
  }

  private async refundSurplus(ctx: Context, clientId: string): Promise<void> {
    const surplus = await this.ledger.entries(ctx).where({ clientId, refundDue: true }).many();
    // A payment that cannot be refunded, such as a gift card's, must not hold up the others.
    await forEachThenThrow(surplus, (entry) => this.refund(ctx, entry));
  }

  private async refund(ctx: Context, { id, clientId, providerId, currencyId }: Payment): Promise<void> {
    const payment = await this.provider.required.payment(providerId);
    const amount = payment ? payment.amount - payment.refundedAmount - payment.chargedBackAmount : 0;
    const { minorUnit } = await this.database.query(ctx, Currency).withId(currencyId).one();
    if (amount > 0) await this.provider.required.refund(providerId, { amount, currencyId, minorUnit }, id);
    await this.ledger.refresh(ctx, clientId, [providerId]);
    await this.ledger.entries(ctx).withId(id).updateAll({ refundDue: false });
  }
}
