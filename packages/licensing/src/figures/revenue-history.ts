import { isDeepStrictEqual } from 'node:util';
import { Clock, type Context, Database, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, IsNull } from 'typeorm';
import { costOf, discounted } from '../lifecycle/bill.js';
import { type Day, dayOf, earlierOf, laterOf } from '../lifecycle/calendar.js';
import type { Standing } from '../lifecycle/standing.js';
import type { Timeline } from '../lifecycle/timeline.js';
import { PlanVersion } from '../plan/plan.entity.js';
import { Subscription } from '../subscription/subscription.entity.js';
import { RevenueSpan } from './revenue-span.entity.js';

type Revenue = Pick<RevenueSpan, 'currencyId' | 'yearlyAmount'> & { readonly planVersionId: string };

/** A client that is past due still counts. One that has lapsed, or has never paid since its trial, does not. */
function revenueOf({ contract, statusId }: Standing): Revenue | undefined {
  if (!contract || contract.trial || statusId === 'LAPSED') return undefined;
  const { terms, discount, seats } = contract;
  const yearlyAmount = Math.round((discounted(costOf(terms, seats?.held), discount) * 12) / terms.months);
  return { planVersionId: terms.planVersionId, currencyId: terms.currencyId, yearlyAmount };
}

/** Keeps what each client has paid by the year, and when. Contexts reach all rows. */
@Injectable()
export class RevenueHistory {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async record(ctx: Context, clientId: string, { steps, circumstances }: Timeline): Promise<void> {
    for (const { from, to, on } of steps) {
      const revenue = revenueOf(to);
      if (isDeepStrictEqual(revenueOf(from), revenue)) continue;
      const open = await this.openSpans(ctx).where({ clientId }).first();
      const day = laterOf(earlierOf(on, circumstances.today), open?.startedOn ?? '');
      if (open) await this.database.update(ctx, RevenueSpan, open.id, { endedOn: day, isLast: !revenue });
      if (revenue) await this.open(ctx, clientId, revenue, day, !open);
    }
  }

  /** Takes in what 0.1.0 did, which kept no history: a running contract counts from its start, at today's price. */
  async catchUp(ctx: Context): Promise<void> {
    const today = dayOf(this.clock.now());
    const paying = this.database
      .query(ctx, Subscription)
      .where({ statusId: In(['ACTIVE', 'PAST_DUE'] as const) });
    await this.openSpans(ctx)
      .whereNotIn('clientId', paying, 'clientId')
      .updateAll({ endedOn: today, isLast: true });
    for await (const batch of paying.whereNotIn('clientId', this.openSpans(ctx), 'clientId').batches()) {
      for (const { id, contract } of batch) {
        if (contract?.trial) continue;
        // Another instance may be changing it.
        const subscription = await paying.withId(id).forUpdate().first();
        const revenue = subscription && revenueOf(subscription);
        if (!subscription?.contract || !revenue) continue;
        const { clientId } = subscription;
        const last = await this.database
          .query(ctx, RevenueSpan)
          .where({ clientId })
          .orderBy('id', 'desc')
          .first();
        const since = laterOf(earlierOf(subscription.contract.startedOn, today), last?.endedOn ?? '');
        if (!last || last.endedOn) await this.open(ctx, clientId, revenue, since, true);
      }
    }
  }

  private openSpans(ctx: Context): Query<RevenueSpan> {
    return this.database.query(ctx, RevenueSpan).where({ endedOn: IsNull() });
  }

  private async open(
    ctx: Context,
    clientId: string,
    { planVersionId, ...price }: Revenue,
    startedOn: Day,
    isFirst: boolean,
  ): Promise<void> {
    const { planId } = await this.database.query(ctx, PlanVersion).withId(planVersionId).one();
    await this.database.create(ctx, RevenueSpan, {
      ...price,
      clientId,
      planId,
      startedOn,
      isFirst,
      isLast: false,
    });
  }
}
