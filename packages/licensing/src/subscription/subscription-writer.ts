import { isDeepStrictEqual } from 'node:util';
import { Clock, type Context, Database, Events, GrantCache, Jobs, LysError, type Values } from '@lys/core';
import { ClientService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { RevenueHistory } from '../figures/revenue-history.js';
import { LicensingSettings } from '../licensing-settings.js';
import { dayOf } from '../lifecycle/calendar.js';
import type { Change } from '../lifecycle/client-choices.js';
import { nextMilestone } from '../lifecycle/passing-time.js';
import { countsSeats, withSeats } from '../lifecycle/seat-count.js';
import type { Standing } from '../lifecycle/standing.js';
import { Timeline } from '../lifecycle/timeline.js';
import { windDown } from '../lifecycle/wind-down.js';
import { LicensingNotifier } from '../notification/licensing-notifier.js';
import { StaffAlerts } from '../notification/staff-alerts.js';
import { reviewJob } from '../payment/review.job.js';
import { PlanVersionService } from '../plan/plan-version.service.js';
import { SeatService } from '../seat/seat.service.js';
import { TrialHistory } from '../trial/trial-history.js';
import { BillingMailer } from './billing-mailer.js';
import { eventsOf } from './step-events.js';
import { Subscription } from './subscription.entity.js';

/** The one place where a subscription is changed, and all that follows from it. Contexts reach all rows. */
@Injectable()
export class SubscriptionWriter {
  constructor(
    private readonly versions: PlanVersionService,
    private readonly clients: ClientService,
    private readonly seats: SeatService,
    private readonly mailer: BillingMailer,
    private readonly notifier: LicensingNotifier,
    private readonly alerts: StaffAlerts,
    private readonly trials: TrialHistory,
    private readonly revenue: RevenueHistory,
    private readonly settings: LicensingSettings,
    private readonly database: Database,
    private readonly grants: GrantCache,
    private readonly events: Events,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
  ) {}

  /** Locks the subscription for some work, brings it up to today, and stores the result. */
  change<T>(
    ctx: Context,
    clientId: string,
    work: (timeline: Timeline, ctx: Context) => T | Promise<T>,
  ): Promise<T> {
    return this.database.transaction(ctx, async (ctx) => {
      const row = await this.database.query(ctx, Subscription).where({ clientId }).forUpdate().one();
      const timeline = await this.timelineOf(ctx, row);
      const result = await work(timeline, ctx);
      timeline.advanceTo();
      const { now, circumstances } = timeline;
      if (countsSeats(now)) {
        const held = await this.seats.heldWithin(ctx, clientId, now.planVersionId);
        timeline.go(withSeats(now, held, circumstances.today));
      }
      if (isDeepStrictEqual(timeline.first, timeline.now)) return result;
      // A checkout may be paid after its client has closed.
      if (timeline.now.contract && (await this.clients.isClosed(ctx, clientId)))
        timeline.go(windDown(timeline.now, circumstances));
      await this.store(ctx, row, timeline);
      return result;
    });
  }

  /** On its own, it stores nothing. */
  async timelineOf(ctx: Context, row: Subscription): Promise<Timeline> {
    const { statusId, billingModeId, planVersionId, contract, finalCharge } = row;
    return new Timeline(
      { statusId, billingModeId, planVersionId, contract, ...(finalCharge && { finalCharge }) },
      {
        today: dayOf(this.clock.now()),
        graceDays: this.settings.graceDays,
        freeVersionId: await this.versions.freeVersionId(ctx),
      },
    );
  }

  /** Only staff still reach a deleted client, and it would be purged with what it had bought. */
  async refuseIfClosed(ctx: Context, clientId: string): Promise<void> {
    if (await this.clients.isClosed(ctx, clientId))
      throw new LysError('CONFLICT', 'This client is deleted. Restore it first.');
  }

  seatsOf(ctx: Context, clientId: string): Promise<number> {
    return this.seats.query(ctx).where({ clientId }).count();
  }

  /**
   * Has the provider brought in step. A routine review is skipped while another is queued. One that
   * follows a change is not, since the other may already have read the subscription.
   */
  async review(ctx: Context, clientId: string, kind?: 'routine'): Promise<void> {
    await this.jobs.queue(ctx, reviewJob, { clientId }, { key: kind && clientId });
  }

  /** Says nothing if there was no paid plan, or if it had been cancelled already. */
  async announceCancellation(
    ctx: Context,
    clientId: string,
    from: Standing,
    { effectiveOn, standing }: Change,
  ): Promise<void> {
    const isRepeat = from.contract?.pending?.terms === null && !!standing.contract;
    if (from.contract && !isRepeat)
      await this.notifier.cancelled(ctx, clientId, from.planVersionId, effectiveOn);
  }

  private async store(ctx: Context, { id, clientId }: Subscription, timeline: Timeline): Promise<void> {
    const { first, now, steps } = timeline;
    await this.database.update(
      ctx.asSystem('only the timeline changes a subscription'),
      Subscription,
      id,
      this.columnsOf(now),
    );
    await this.revenue.record(ctx, clientId, timeline);
    await this.trials.record(ctx, clientId, timeline);
    await this.alerts.tellOfLeftovers(ctx, clientId, steps);
    if (now.planVersionId !== first.planVersionId) await this.seats.fitTo(ctx, clientId, now.planVersionId);
    if ((now.statusId === 'LAPSED') !== (first.statusId === 'LAPSED'))
      ctx.afterCommit(() => this.grants.forget());
    if (now.statusId !== first.statusId) await this.mailer.tellOwner(ctx, clientId, now);
    for (const step of steps)
      for (const event of eventsOf(clientId, step)) await this.events.emit(ctx, event);
    await this.review(ctx, clientId);
  }

  private columnsOf(standing: Standing): Values<Subscription> {
    const { contract, statusId } = standing;
    // A lapsed contract's periods are counted when it is next looked at.
    const reviewOn =
      statusId === 'LAPSED' ? contract?.pending?.on : nextMilestone(standing, this.settings.graceDays)?.on;
    return {
      ...standing,
      finalCharge: standing.finalCharge ?? null,
      planVersionPriceId: contract?.terms.priceId ?? null,
      pendingPlanVersionId: contract?.pending?.planVersionId ?? null,
      grantedDiscountId: contract?.discount?.id ?? null,
      reviewOn: reviewOn ?? null,
    };
  }
}
