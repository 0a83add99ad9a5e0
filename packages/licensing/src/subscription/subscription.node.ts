import { Clock, Context, Ctx, Database, EntityNode, Json } from '@lys/core';
import { Client, ClientNode } from '@lys/organization';
import { Field, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { LicenseDiscount } from '../discount/discount.entity.js';
import { asGranted, LicenseDiscountNode } from '../discount/discount.node.js';
import { type Day, dayOf, midnightOf } from '../lifecycle/calendar.js';
import { earliestChangeDay, mayGiveNotice, noticeDeadline } from '../lifecycle/notice.js';
import { mayStart } from '../lifecycle/order.js';
import { discounted, hasContract, isCommitted, nextCharge } from '../lifecycle/standing.js';
import { type Plan, PlanVersion } from '../plan/plan.entity.js';
import { LicensePlanNode, LicensePlanVersionNode, LicensePlanVersionPriceNode } from '../plan/plan.node.js';
import { LicenseBillingModeNode } from '../terms/terms.node.js';
import { Subscription } from './subscription.entity.js';

const optional = { nullable: true };

/** A client's subscription in the schema. */
@ObjectType()
export class SubscriptionNode extends EntityNode(Subscription) {
  @Field(() => ID) clientId!: string;
  @Field({ description: 'FREE, ACTIVE, PAST_DUE or LAPSED.' }) statusId!: string;
  @Field(() => ID) planVersionId!: string;
  @Field() planVersion!: LicensePlanVersionNode;
  @Field(() => LicensePlanVersionPriceNode, optional) planVersionPrice!: LicensePlanVersionPriceNode | null;
  @Field(() => ID, optional) pendingPlanVersionId!: string | null;
  @Field(() => LicensePlanVersionNode, optional) pendingPlanVersion!: LicensePlanVersionNode | null;
  @Field() billingModeId!: string;
  @Field() billingMode!: LicenseBillingModeNode;
  @Field(() => LicenseDiscountNode, { ...optional, description: 'With the value that was granted.' })
  grantedDiscount!: LicenseDiscountNode | null;
}

const dateOf = (day: Day | null | undefined | false): Date | null => (day ? midnightOf(day) : null);

@Resolver(() => SubscriptionNode)
export class SubscriptionFields {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
  ) {}

  @ResolveField()
  async grantedDiscount(
    @Ctx() ctx: Context,
    @Parent() subscription: Subscription,
  ): Promise<LicenseDiscount | null> {
    const discount = await this.database.related(ctx, Subscription, subscription, 'grantedDiscount');
    return discount && asGranted(discount, subscription.contract?.discount?.percent ?? discount.value);
  }

  @ResolveField(() => Boolean)
  isFree(@Parent() { contract }: Subscription): boolean {
    return !contract;
  }

  @ResolveField(() => Boolean)
  isManuallyBilled(@Parent() { billingModeId }: Subscription): boolean {
    return billingModeId === 'MANUAL';
  }

  @ResolveField(() => Boolean, { description: 'A cancellation is a downgrade to the free plan.' })
  hasPendingDowngrade(@Parent() { contract }: Subscription): boolean {
    return !!contract?.pending;
  }

  @ResolveField(() => Int, { description: 'What will be collected or invoiced next, in minor units.' })
  amountDue(@Parent() subscription: Subscription): number {
    return nextCharge(subscription)?.amount ?? 0;
  }

  @ResolveField(() => Json, { ...optional, description: 'The terms as they were agreed.' })
  receipt(@Parent() { contract }: Subscription): object | null {
    if (!contract) return null;
    const { terms, discount, startedOn } = contract;
    const { periodId, currencyId, commitment, amount: listAmount } = terms;
    return {
      startedOn,
      periodId,
      currencyId,
      commitment,
      listAmount,
      discount,
      amount: discounted(listAmount, discount),
    };
  }

  @ResolveField(() => Date, optional)
  currentPeriodStart(@Parent() { contract }: Subscription): Date | null {
    return dateOf(contract?.period.start);
  }

  @ResolveField(() => Date, optional)
  currentPeriodEnd(@Parent() { contract }: Subscription): Date | null {
    return dateOf(contract?.period.end);
  }

  @ResolveField(() => Date, { ...optional, description: 'When it lapses, if it is past due.' })
  graceEndDate(@Parent() { contract }: Subscription): Date | null {
    return dateOf(contract?.graceEnd);
  }

  @ResolveField(() => Date, optional)
  commitmentEndDate(@Parent() { contract }: Subscription): Date | null {
    return dateOf(contract?.commitmentEnd);
  }

  @ResolveField(() => Boolean)
  isCommitted(@Parent() { contract }: Subscription): boolean {
    return !!contract && isCommitted(contract, this.today);
  }

  @ResolveField(() => Date, {
    ...optional,
    description: 'The last day on which the commitment can be kept from renewing.',
  })
  noticeDeadline(@Parent() subscription: Subscription): Date | null {
    return dateOf(hasContract(subscription) && noticeDeadline(subscription, this.today));
  }

  @ResolveField(() => Boolean, { description: 'Whether cancelSubscription would be accepted today.' })
  canBeCancelledNow(@Parent() subscription: Subscription): boolean {
    return hasContract(subscription) && mayGiveNotice(subscription, this.today);
  }

  @ResolveField(() => Date, {
    ...optional,
    description: 'The earliest that a downgrade or a cancellation takes effect.',
  })
  effectiveChangeDate(@Parent() subscription: Subscription): Date | null {
    if (!hasContract(subscription)) return null;
    return dateOf(
      mayStart(subscription, this.today) ? this.today : earliestChangeDay(subscription, this.today),
    );
  }

  private get today(): Day {
    return dayOf(this.clock.now());
  }
}

@Resolver(() => ClientNode)
export class ClientSubscriptionFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => SubscriptionNode, optional)
  async subscription(@Ctx() ctx: Context, @Parent() client: Client): Promise<Subscription | undefined> {
    const system = ctx.asSystem('whoever sees a client sees its subscription');
    return (await this.database.load(system, Subscription, 'clientId', client.id))[0];
  }

  @ResolveField(() => LicensePlanNode, optional)
  async licensePlan(@Ctx() ctx: Context, @Parent() client: Client): Promise<Plan | null | undefined> {
    const subscription = await this.subscription(ctx, client);
    const version =
      subscription && (await this.database.related(ctx, Subscription, subscription, 'planVersion'));
    return version && this.database.related(ctx, PlanVersion, version, 'plan');
  }
}
