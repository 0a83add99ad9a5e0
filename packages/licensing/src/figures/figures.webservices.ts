import { Context, Ctx, GivesWay, LysConnection, LysQuery, type Query } from '@lys/core';
import { Args, Int, Resolver } from '@nestjs/graphql';
import { staff } from '../audiences.js';
import type { SubscriptionStatus } from '../lifecycle/standing.js';
import type { Subscription } from '../subscription/subscription.entity.js';
import { SubscriptionNode } from '../subscription/subscription.node.js';
import { SubscriptionService } from '../subscription/subscription.service.js';
import { BillingFigures } from './billing-figures.js';
import { BillingFiguresNode } from './figures.node.js';

@GivesWay()
@Resolver()
export class FiguresWebservices {
  constructor(
    private readonly figures: BillingFigures,
    private readonly subscriptions: SubscriptionService,
  ) {}

  @LysQuery(() => BillingFiguresNode, {
    ...staff,
    description: 'Recurring revenue, churn and trials for the last months, and what is overdue.',
  })
  billingFigures(
    @Ctx() ctx: Context,
    @Args('months', { type: () => Int, defaultValue: 12 }) months: number,
  ): Promise<BillingFiguresNode> {
    return this.figures.of(ctx, months);
  }

  @LysConnection(SubscriptionNode, {
    ...staff,
    // Ids ascend with time, and have an index.
    orderByPaths: { createdAt: 'id' },
    description: 'Lists subscriptions, such as those that are PAST_DUE.',
  })
  allSubscriptions(
    @Ctx() ctx: Context,
    @Args('statusId', { type: () => String, nullable: true }) statusId?: SubscriptionStatus,
  ): Query<Subscription> {
    return this.subscriptions.query(ctx).whereGiven({ statusId });
  }
}
