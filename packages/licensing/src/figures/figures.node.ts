import { GivesWay } from '@lys/core';
import { Field, Float, Int, ObjectType } from '@nestjs/graphql';

// A sum of minor units may be more than an Int holds.

@ObjectType()
@GivesWay()
export class PlanRevenueNode {
  @Field() planId!: string;
  @Field() currencyId!: string;
  @Field(() => Int) clients!: number;
  @Field(() => Float, { description: 'By the month, in minor units, at the prices as they are declared.' })
  amount!: number;
}

@ObjectType()
@GivesWay()
export class BillingMonthNode {
  @Field({ description: 'Such as 2030-01, in UTC.' }) month!: string;
  @Field(() => [PlanRevenueNode], { description: "At the month's end, or today." })
  recurringRevenue!: PlanRevenueNode[];
  @Field(() => Int, { description: "At the month's end, or today." }) payingClients!: number;
  @Field(() => Int, { description: 'Those that began to pay, or began again.' }) newClients!: number;
  @Field(() => Int, { description: 'Those that went to the free plan, or lapsed.' }) churnedClients!: number;
  @Field(() => [PlanRevenueNode]) churnedRevenue!: PlanRevenueNode[];
  @Field(() => Float, {
    nullable: true,
    description: 'churnedClients over the paying clients of the month before.',
  })
  churnRate!: number | null;
  @Field(() => Int) trialsStarted!: number;
  @Field(() => Int) trialsConverted!: number;
  @Field(() => Int, { description: 'Those that ended on the free plan.' }) trialsLost!: number;
}

@ObjectType()
@GivesWay()
export class OverdueBillingNode {
  @Field({ description: 'PAST_DUE or LAPSED.' }) statusId!: string;
  @Field() currencyId!: string;
  @Field(() => Int) clients!: number;
  @Field(() => Float, { description: 'One unpaid period of each, in minor units.' }) amount!: number;
}

@ObjectType()
@GivesWay()
export class BillingFiguresNode {
  @Field(() => [BillingMonthNode], { description: 'Oldest first, up to this one.' })
  months!: BillingMonthNode[];
  @Field(() => Int, { description: 'With those whose first payment is still awaited.' })
  runningTrials!: number;
  @Field(() => [OverdueBillingNode]) overdue!: OverdueBillingNode[];
}
