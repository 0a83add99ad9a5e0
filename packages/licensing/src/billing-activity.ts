import { type Context, Database, Events, OnEvent } from '@lys/core';
import { ClientActivity } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import * as billing from './events.js';
import { PlanVersion } from './plan/plan.entity.js';

/** Says what a client's audit trail shows of its billing. */
@Injectable()
export class BillingActivity {
  constructor(
    private readonly events: Events,
    private readonly database: Database,
  ) {}

  @OnEvent(billing.PlanChanged)
  async planChanged(
    ctx: Context,
    { clientId, fromVersionId, toVersionId }: billing.PlanChanged,
  ): Promise<void> {
    const [from, to] = [await this.planOf(ctx, fromVersionId), await this.planOf(ctx, toVersionId)];
    await this.events.emit(ctx, new ClientActivity(clientId, 'billing.plan_changed', { from, to }));
  }

  @OnEvent(billing.PlanChangeScheduled)
  async changeScheduled(
    ctx: Context,
    { clientId, toVersionId, on }: billing.PlanChangeScheduled,
  ): Promise<void> {
    const to = await this.planOf(ctx, toVersionId);
    await this.events.emit(ctx, new ClientActivity(clientId, 'billing.plan_change_scheduled', { to, on }));
  }

  @OnEvent(billing.SubscriptionStatusChanged)
  statusChanged(ctx: Context, { clientId, from, to }: billing.SubscriptionStatusChanged): Promise<void> {
    return this.events.emit(ctx, new ClientActivity(clientId, 'billing.status_changed', { from, to }));
  }

  @OnEvent(billing.TrialStarted)
  trialStarted(ctx: Context, { clientId, endsOn, isExtension }: billing.TrialStarted): Promise<void> {
    const type = isExtension ? 'billing.trial_extended' : 'billing.trial_started';
    return this.events.emit(ctx, new ClientActivity(clientId, type, { endsOn }));
  }

  @OnEvent(billing.TrialEnded)
  trialEnded(ctx: Context, { clientId, converted }: billing.TrialEnded): Promise<void> {
    return this.events.emit(ctx, new ClientActivity(clientId, 'billing.trial_ended', { converted }));
  }

  @OnEvent(billing.PaymentReceived)
  received(ctx: Context, event: billing.PaymentReceived): Promise<void> {
    return this.payment(ctx, 'billing.payment_received', event);
  }

  @OnEvent(billing.PaymentFailed)
  failed(ctx: Context, event: billing.PaymentFailed): Promise<void> {
    return this.payment(ctx, 'billing.payment_failed', event);
  }

  @OnEvent(billing.PaymentRefunded)
  refunded(ctx: Context, event: billing.PaymentRefunded): Promise<void> {
    return this.payment(ctx, 'billing.payment_refunded', event);
  }

  @OnEvent(billing.PaymentChargedBack)
  chargedBack(ctx: Context, event: billing.PaymentChargedBack): Promise<void> {
    return this.payment(ctx, 'billing.payment_charged_back', event);
  }

  @OnEvent(billing.SeatGiven)
  seatGiven(ctx: Context, { clientId, userId }: billing.SeatGiven): Promise<void> {
    return this.events.emit(ctx, new ClientActivity(clientId, 'billing.seat_given', {}, userId));
  }

  @OnEvent(billing.SeatRevoked)
  seatRevoked(ctx: Context, { clientId, userId }: billing.SeatRevoked): Promise<void> {
    return this.events.emit(ctx, new ClientActivity(clientId, 'billing.seat_revoked', {}, userId));
  }

  private payment(ctx: Context, type: string, { payment, amount }: billing.PaymentReceived): Promise<void> {
    return this.events.emit(
      ctx,
      new ClientActivity(payment.clientId, type, { amount, currency: payment.currencyId }),
    );
  }

  private async planOf(ctx: Context, versionId: string): Promise<string> {
    return (
      await this.database.query(ctx.asSystem('a plan may be private'), PlanVersion).withId(versionId).one()
    ).planId;
  }
}
