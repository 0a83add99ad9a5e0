import { randomUUID } from 'node:crypto';
import { type Context, Database, Events, GivesWay, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { TrialStarted } from '../events.js';
import { LicensingSettings } from '../licensing-settings.js';
import { hasContract, isInTrial, type PaidStanding, type Terms } from '../lifecycle/standing.js';
import type { Timeline } from '../lifecycle/timeline.js';
import { beginTrial, prolong, type TrialLength } from '../lifecycle/trial.js';
import { CheckoutService } from '../payment/checkout.service.js';
import { Ledger } from '../payment/ledger.js';
import { Offers } from '../plan/offers.js';
import { MAX_TRIAL_DAYS, PlanVersion } from '../plan/plan.entity.js';
import { subscriptionForStaff } from '../subscription/client-of.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import type { Subscription } from '../subscription/subscription.entity.js';
import { SubscriptionService } from '../subscription/subscription.service.js';
import { Taxes } from '../tax/taxes.js';
import { requireWhole } from '../whole-number.js';
import { Trial } from './trial.entity.js';

/** The plan that a client tries, at the price that it would then pay. */
export interface TrialRequest {
  readonly planVersionId: string;
  /** Default `MONTHLY`. */
  readonly periodId?: string | null;
  /** Default `EUR`. */
  readonly currencyId?: string | null;
  /** It binds from the trial's end. Default: none. */
  readonly commitmentId?: string | null;
  /** Default: the caller's client. */
  readonly clientId?: string | null;
}

const system = (ctx: Context): Context =>
  ctx.asSystem("the subscription has been found in the caller's scope");

/** Starts and extends trials. It may ask the provider for the latest payments, so call it outside a transaction. */
@Injectable()
@GivesWay()
export class TrialService {
  /** @internal */
  constructor(
    private readonly subscriptions: SubscriptionService,
    private readonly offers: Offers,
    private readonly checkouts: CheckoutService,
    private readonly ledger: Ledger,
    private readonly taxes: Taxes,
    private readonly writer: SubscriptionWriter,
    private readonly settings: LicensingSettings,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  /** For a client that is on the free plan, and has had no trial. */
  async start(caller: Context, request: TrialRequest): Promise<Subscription> {
    const { id, clientId } = await this.subscriptions.ofClient(caller, request.clientId);
    await this.change(caller, clientId, async (timeline, ctx, hasMethod) => {
      if (await this.database.query(ctx, Trial).where({ clientId }).exists())
        throw new LysError('TRIAL_ALREADY_USED', 'This client has had its trial.');
      if (hasContract(timeline.now))
        throw new LysError('TRIAL_NOT_AVAILABLE', 'Only a client on the free plan can start a trial.');
      const choice = { ...request, periodId: request.periodId ?? 'MONTHLY' };
      const { terms, planVersionId } = await this.offers.chosen(ctx, { clientId, ...timeline.now }, choice);
      const version = await this.database.query(ctx, PlanVersion).withId(planVersionId).one();
      if (!terms || !version.lysTrialDays)
        throw new LysError('TRIAL_NOT_AVAILABLE', `${version.planId} has no trial.`);
      if (version.lysTrialNeedsPaymentMethod && !hasMethod)
        throw new LysError(
          'PAYMENT_METHOD_REQUIRED',
          'Give a payment method first, with changePaymentMethod.',
        );
      if (hasMethod) await this.taxes.checkSale(ctx, clientId, terms.currencyId);

      const startedOn = timeline.circumstances.today;
      await this.database.create(ctx, Trial, { clientId, terms, startedOn, converted: false });
      return { trying: this.begin(timeline, terms, hasMethod, version.lysTrialDays), isExtension: false };
    });
    return this.subscriptions.get(caller, id);
  }

  /** For staff. A trial that ended on the free plan runs again from today. `id` is the subscription's or the client's. */
  async extend(caller: Context, id: string, days: number): Promise<Subscription> {
    const subscription = await subscriptionForStaff(caller, this.subscriptions.query(caller), id);
    const { clientId } = subscription;
    requireWhole('days', days, 1, MAX_TRIAL_DAYS);
    await this.change(caller, clientId, async (timeline, ctx) => {
      const { now, circumstances } = timeline;
      if (hasContract(now) && isInTrial(now))
        return { trying: prolong(now, this.lengthOf(days), circumstances.today), isExtension: true };
      const past = await this.database.query(ctx, Trial).where({ clientId, converted: false }).first();
      if (!past || now.contract)
        throw new LysError(
          'TRIAL_NOT_AVAILABLE',
          'This client has no trial that runs, or that ended on the free plan.',
        );
      await this.database.update(ctx, Trial, past.id, { endedOn: null });
      // It may have been cancelled, so it is charged only if the client says so again.
      return { trying: this.begin(timeline, past.terms, false, days), isExtension: true };
    });
    return this.subscriptions.get(caller, subscription.id);
  }

  private async change(
    caller: Context,
    clientId: string,
    rule: (
      timeline: Timeline,
      ctx: Context,
      hasMethod: boolean,
    ) => Promise<{ trying: PaidStanding; isExtension: boolean }>,
  ): Promise<void> {
    const payments = await this.ledger.refresh(system(caller), clientId);
    await this.writer.change(system(caller), clientId, async (timeline, ctx) => {
      await this.writer.refuseIfClosed(ctx, clientId);
      const { trying, isExtension } = await rule(
        timeline,
        ctx,
        await this.checkouts.gaveMandate(ctx, clientId, payments),
      );
      timeline.go(trying);
      await this.events.emit(ctx, new TrialStarted(clientId, trying.contract.period.end, isExtension));
    });
  }

  private begin(
    { now, circumstances }: Timeline,
    terms: Terms,
    converts: boolean,
    days: number,
  ): PaidStanding {
    const agreement = { id: randomUUID(), terms, discount: null, plusTax: this.taxes.areAdded };
    return beginTrial(now, agreement, converts, this.lengthOf(days), circumstances.today);
  }

  private lengthOf(days: number): TrialLength {
    return { days, reminderDays: this.settings.trialReminderDays };
  }
}
