import { Clock, type Context, Database, OnJob } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LicensingSettings } from '../licensing-settings.js';
import { dayOf } from '../lifecycle/calendar.js';
import { type CollectionStep, collectionStep } from '../lifecycle/collection-step.js';
import { BillingAccountService, type CustomerAccount } from '../provider/account.service.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { isRefused } from '../provider/payment-provider.js';
import { Subscription } from '../subscription/subscription.entity.js';
import { Currency } from '../terms/terms.entity.js';
import { carryOn } from './carry-on.js';
import { Ledger } from './ledger.js';
import type { Payment } from './payment.entity.js';
import { ClientReference, reviewJob } from './review.job.js';

const MAX_STEPS = 8;

/** Makes the provider agree with one subscription: what it will collect next, and what it must give back. */
@Injectable()
export class Reviewer {
  constructor(
    private readonly provider: ActiveProvider,
    private readonly accounts: BillingAccountService,
    private readonly ledger: Ledger,
    private readonly settings: LicensingSettings,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  @OnJob(reviewJob)
  async review(ctx: Context, { clientId }: ClientReference): Promise<void> {
    // Its client may have been purged since the job was queued.
    if (!(await this.database.query(ctx, Subscription).where({ clientId }).exists())) return;
    if (!(await this.accounts.customerOf(ctx, clientId)))
      return void (await this.ledger.refresh(ctx, clientId));
    try {
      await this.alignCollection(ctx, clientId);
    } finally {
      await this.refundSurplus(ctx, clientId);
    }
  }

  /**
   * Both sides are read again after every step, so reviews need no lock: whichever acts last checks last.
   * Payments are read after collections, so a renewal that has moved a collection on is never missed.
   */
  private async alignCollection(ctx: Context, clientId: string): Promise<void> {
    let refusal: unknown;
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const account = await this.accounts.customerOf(ctx, clientId);
      if (!account) return;
      const running = await this.provider.required.collections(account.customerId);
      await this.ledger.refresh(ctx, clientId);
      const standing = await this.database.query(ctx, Subscription).where({ clientId }).one();
      const step = collectionStep(standing, running, dayOf(this.clock.now()));
      try {
        if (!step || !(await this.take(ctx, account, step))) return;
      } catch (error) {
        // Another review may have taken the step first.
        if (!isRefused(error)) throw error;
        refusal = error;
      }
    }
    throw refusal instanceof Error
      ? refusal
      : new Error("The provider's collection does not follow the subscription.");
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
    await carryOn(surplus, (entry) => this.refund(ctx, entry));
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
