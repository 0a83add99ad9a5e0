import { Clock, type Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, IsNull, Not } from 'typeorm';
import { addMonths, dayOf } from '../lifecycle/calendar.js';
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

const countOf = (items: readonly { count: number }[]): number =>
  items.reduce((sum, { count }) => sum + count, 0);

/** Sums up all clients' billing for staff. The database does the counting, in the same statements for any months. */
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
    const movements = await this.movementsOf(this.database.query(ctx, RevenueSpan));
    const trials = await this.database
      .query(ctx, Trial)
      .groupBy({ startedOn: 'month' }, { endedOn: 'month' }, 'converted')
      .aggregate();

    const today = dayOf(this.clock.now());
    const monthOf = (index: number): BillingMonthNode => {
      const month = addMonths(today, index + 1 - months).slice(0, 7);
      const ended = trials.filter(({ key }) => key.endedOn === month);
      return {
        ...revenueIn(month, movements),
        trialsStarted: countOf(trials.filter(({ key }) => key.startedOn === month)),
        trialsConverted: countOf(ended.filter(({ key }) => key.converted)),
        trialsLost: countOf(ended.filter(({ key }) => !key.converted)),
      };
    };
    return {
      months: Array.from({ length: months }, (_, index) => monthOf(index)),
      runningTrials: countOf(trials.filter(({ key }) => !key.endedOn)),
      overdue: await this.overdue(ctx),
    };
  }

  private async movementsOf(spans: Query<RevenueSpan>): Promise<Movement[]> {
    const totals = { sum: ['yearlyAmount'] } as const;
    const begun = await spans
      .groupBy({ startedOn: 'month' }, 'planId', 'currencyId', 'isFirst')
      .aggregate(totals);
    const ended = await spans
      .where({ endedOn: Not(IsNull()) })
      .groupBy({ endedOn: 'month' }, 'planId', 'currencyId', 'isLast')
      .aggregate(totals);
    return [
      ...begun.map((group) => ({ ...group, month: group.key.startedOn, isEdge: group.key.isFirst, sign: 1 })),
      ...ended.map((group) => ({ ...group, month: group.key.endedOn, isEdge: group.key.isLast, sign: -1 })),
    ].map(({ key, count, sum, month, isEdge, sign }) => ({
      month: month ?? '',
      planId: key.planId ?? '',
      currencyId: key.currencyId ?? '',
      isEdge: !!isEdge,
      count: sign * count,
      yearlyAmount: sign * sum.yearlyAmount,
    }));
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
