import { isDeepStrictEqual } from 'node:util';
import { Clock, type Context, Database, Events, GrantCache, Jobs, type Values } from '@lys/core';
import { ClientService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { PeriodStarted, PlanChanged, PlanChangeScheduled, SubscriptionStatusChanged } from '../events.js';
import { LicensingSettings } from '../licensing-settings.js';
import { dayOf } from '../lifecycle/calendar.js';
import type { Change } from '../lifecycle/client-choices.js';
import { nextMilestone } from '../lifecycle/passing-time.js';
import type { Standing } from '../lifecycle/standing.js';
import { Timeline } from '../lifecycle/timeline.js';
import { windDown } from '../lifecycle/wind-down.js';
import { LicensingNotifier } from '../notification/licensing-notifier.js';
import { reviewJob } from '../payment/review.job.js';
import { PlanVersionService } from '../plan/plan-version.service.js';
import { SeatService } from '../seat/seat.service.js';
import { BillingMailer } from './billing-mailer.js';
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
      const { statusId, billingModeId, planVersionId, contract } = row;
      const timeline = new Timeline(
        { statusId, billingModeId, planVersionId, contract },
        {
          today: dayOf(this.clock.now()),
          graceDays: this.settings.graceDays,
          freeVersionId: await this.versions.freeVersionId(ctx),
        },
      );
      const result = await work(timeline, ctx);
      timeline.advanceTo();
      if (isDeepStrictEqual(timeline.first, timeline.now)) return result;
      // A checkout may be paid after its client has closed.
      if (timeline.now.contract && (await this.clients.isClosed(ctx, clientId)))
        timeline.go(windDown(timeline.now, timeline.circumstances.freeVersionId));
      await this.store(ctx, row, timeline);
      return result;
    });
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

  private async store(
    ctx: Context,
    { id, clientId }: Subscription,
    { first, now, steps }: Timeline,
  ): Promise<void> {
    await this.database.update(
      ctx.asSystem('only the timeline changes a subscription'),
      Subscription,
      id,
      this.columnsOf(now),
    );
    if (now.planVersionId !== first.planVersionId) await this.seats.fitTo(ctx, clientId, now.planVersionId);
    if ((now.statusId === 'LAPSED') !== (first.statusId === 'LAPSED'))
      ctx.afterCommit(() => this.grants.forget());
    if (now.statusId !== first.statusId) await this.mailer.tellOwner(ctx, clientId, now);
    for (const { from, to } of steps)
      for (const event of eventsOf(clientId, from, to)) await this.events.emit(ctx, event);
    await this.review(ctx, clientId);
  }

  private columnsOf(standing: Standing): Values<Subscription> {
    const { contract, statusId } = standing;
    // A lapsed contract's periods are counted when it is next looked at.
    const reviewOn =
      statusId === 'LAPSED' ? contract?.pending?.on : nextMilestone(standing, this.settings.graceDays)?.on;
    return {
      ...standing,
      planVersionPriceId: contract?.terms.priceId ?? null,
      pendingPlanVersionId: contract?.pending?.planVersionId ?? null,
      grantedDiscountId: contract?.discount?.id ?? null,
      reviewOn: reviewOn ?? null,
    };
  }
}

function eventsOf(clientId: string, from: Standing, to: Standing): object[] {
  const { contract, statusId, planVersionId, billingModeId } = to;
  const { pending } = contract ?? {};
  const isNewPeriod =
    contract?.id !== from.contract?.id || contract?.period.end !== from.contract?.period.end;
  return [
    statusId !== from.statusId && new SubscriptionStatusChanged(clientId, from.statusId, statusId),
    planVersionId !== from.planVersionId && new PlanChanged(clientId, from.planVersionId, planVersionId),
    pending &&
      !isDeepStrictEqual(pending, from.contract?.pending) &&
      new PlanChangeScheduled(clientId, pending.planVersionId, pending.on),
    contract &&
      isNewPeriod &&
      statusId !== 'LAPSED' &&
      new PeriodStarted(
        clientId,
        contract.period.start,
        contract.period.end,
        contract.periodAmount,
        contract.terms.currencyId,
        billingModeId,
      ),
  ].filter((event) => !!event);
}
