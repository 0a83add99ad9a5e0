import { Clock, type Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, IsNull, MoreThanOrEqual, Or } from 'typeorm';
import { addMonths, type Day, dayOf } from '../lifecycle/calendar.js';
import { Subscription } from '../subscription/subscription.entity.js';
import { Trial } from '../trial/trial.entity.js';
import { requireWhole } from '../whole-number.js';
import type {
  BillingFiguresNode,
  BillingMonthNode,
  OverdueBillingNode,
  PlanRevenueNode,
} from './figures.node.js';
import { RevenueSpan } from './revenue-span.entity.js';

const MAX_MONTHS = 120;

/** The spans of one plan and currency that began, or that ended, in one month. A negative count has ended. */
interface Movement {
  readonly month: string;
  readonly planId: string;
  readonly currencyId: string;
  /** The client began or ceased to pay, and did not just change its price. */
  readonly isEdge: boolean;
  readonly count: number;
  readonly yearlyAmount: number;
}

const monthOf = (day: Day): string => day.slice(0, 7);

const countOf = (items: readonly { count: number }[]): number =>
  items.reduce((sum, { count }) => sum + count, 0);

/** Sums up all clients' billing for staff. */
@Injectable()
export class BillingFigures {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async of(caller: Context, months: number): Promise<BillingFiguresNode> {
    if (!caller.scope.all) throw new LysError('PERMISSION_DENIED', "Only staff see all clients' figures.");
    requireWhole('months', months, 1, MAX_MONTHS);
    const ctx = caller.asSystem('staff see the totals of restricted rows');
    const today = dayOf(this.clock.now());
    const shown = Array.from({ length: months }, (_, index) => monthOf(addMonths(today, index + 1 - months)));
    const since = MoreThanOrEqual(`${shown[0]}-01`);
    const spans = this.database.query(ctx, RevenueSpan).where({ endedOn: Or(IsNull(), since) });
    const movements = await this.movementsOf(spans);
    const trials = this.database.query(ctx, Trial);
    const started = await trials.where({ startedOn: since }).groupBy({ startedOn: 'month' }).aggregate();
    const ended = await trials
      .where({ endedOn: since })
      .groupBy({ endedOn: 'month' }, 'converted')
      .aggregate();
    return {
      months: shown.map((month) => ({
        ...revenueIn(month, movements),
        trialsStarted: countOf(started.filter(({ key }) => key.startedOn === month)),
        trialsConverted: countOf(ended.filter(({ key }) => key.endedOn === month && key.converted)),
        trialsLost: countOf(ended.filter(({ key }) => key.endedOn === month && !key.converted)),
      })),
      runningTrials: await trials.where({ endedOn: IsNull() }).count(),
      overdue: await this.overdue(ctx),
    };
  }

  /** Years of plans and currencies have more groups than one total may, so the spans are read a batch at a time. */
  private async movementsOf(spans: Query<RevenueSpan>): Promise<Movement[]> {
    const movements = new Map<string, Movement>();
    const add = (
      { planId, currencyId, yearlyAmount }: RevenueSpan,
      day: Day,
      isEdge: boolean,
      sign: number,
    ): void => {
      const group = { month: monthOf(day), planId, currencyId, isEdge };
      const key = JSON.stringify([group, sign]);
      const { count = 0, yearlyAmount: soFar = 0 } = movements.get(key) ?? {};
      movements.set(key, { ...group, count: count + sign, yearlyAmount: soFar + sign * yearlyAmount });
    };
    for await (const batch of spans.batches()) {
      for (const span of batch) {
        add(span, span.startedOn, span.isFirst, 1);
        if (span.endedOn) add(span, span.endedOn, span.isLast, -1);
      }
    }
    return [...movements.values()];
  }

  private async overdue(ctx: Context): Promise<OverdueBillingNode[]> {
    const groups = new Map<string, OverdueBillingNode>();
    const behind = this.database
      .query(ctx, Subscription)
      .where({ statusId: In(['PAST_DUE', 'LAPSED'] as const) });
    for await (const batch of behind.batches()) {
      for (const { statusId, contract } of batch) {
        if (!contract) continue;
        const { currencyId } = contract.terms;
        const { clients = 0, amount = 0 } = groups.get(statusId + currencyId) ?? {};
        groups.set(statusId + currencyId, {
          statusId,
          currencyId,
          clients: clients + 1,
          amount: amount + contract.periodAmount,
        });
      }
    }
    return inOrder(groups);
  }
}

function revenueIn(month: string, movements: readonly Movement[]): Omit<BillingMonthNode, `trials${string}`> {
  const soFar = movements.filter((each) => each.month <= month);
  const edges = soFar.filter((each) => each.month === month && each.isEdge);
  const churned = edges
    .filter(({ count }) => count < 0)
    .map((each) => ({ ...each, count: -each.count, yearlyAmount: -each.yearlyAmount }));
  const before = countOf(soFar.filter((each) => each.month < month));
  return {
    month,
    recurringRevenue: byPlan(soFar),
    payingClients: countOf(soFar),
    newClients: countOf(edges.filter(({ count }) => count > 0)),
    churnedClients: countOf(churned),
    churnedRevenue: byPlan(churned),
    churnRate: before > 0 ? countOf(churned) / before : null,
  };
}

function byPlan(movements: readonly Movement[]): PlanRevenueNode[] {
  const plans = new Map<string, PlanRevenueNode>();
  for (const { planId, currencyId, count, yearlyAmount } of movements) {
    const key = `${planId} ${currencyId}`;
    const { clients = 0, amount = 0 } = plans.get(key) ?? {};
    plans.set(key, { planId, currencyId, clients: clients + count, amount: amount + yearlyAmount });
  }
  return inOrder(plans)
    .filter(({ clients }) => clients > 0)
    .map((plan) => ({ ...plan, amount: Math.round(plan.amount / 12) }));
}

const inOrder = <Value>(byKey: ReadonlyMap<string, Value>): Value[] =>
  [...byKey].sort(([one], [other]) => (one < other ? -1 : 1)).map(([, value]) => value);
