import { Clock, Context, Ctx, Database, EntityNode, Json, GivesWay } from '@lys/core';
import { Client, ClientNode } from '@lys/organization';
import { Field, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { LicenseDiscount } from '../discount/discount.entity.js';
import { asGranted, LicenseDiscountNode } from '../discount/discount.node.js';
import { costOf, discounted } from '../lifecycle/bill.js';
import { type Day, dayOf, midnightOf } from '../lifecycle/calendar.js';
import { nextCharge } from '../lifecycle/next-period.js';
import { earliestChangeDay, mayGiveNotice, noticeDeadline } from '../lifecycle/notice.js';
import { mayStart } from '../lifecycle/order.js';
import { hasContract, isCommitted, isInTrial } from '../lifecycle/standing.js';
import { type Plan, PlanVersion } from '../plan/plan.entity.js';
import { LicensePlanNode, LicensePlanVersionNode, LicensePlanVersionPriceNode } from '../plan/plan.node.js';
import { Taxes } from '../tax/taxes.js';
import { LicenseBillingModeNode } from '../terms/terms.node.js';
import { Trial } from '../trial/trial.entity.js';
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

const system = (ctx: Context): Context => ctx.asSystem('whoever sees a subscription sees what it will cost');

const dateOf = (day: Day | null | undefined | false): Date | null => (day ? midnightOf(day) : null);

@GivesWay()
@Resolver(() => SubscriptionNode)
export class SubscriptionFields {
  constructor(
    private readonly clock: Clock,
    private readonly taxes: Taxes,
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

  @ResolveField(() => Boolean, {
    description: 'A cancellation counts, as does a change between monthly and yearly.',
  })
  hasPendingDowngrade(@Parent() { contract }: Subscription): boolean {
    return !!contract?.pending;
  }

  @ResolveField(() => Int, {
    description: 'What will be collected or invoiced next, in minor units, with tax.',
  })
  async amountDue(@Ctx() ctx: Context, @Parent() subscription: Subscription): Promise<number> {
    const charge = nextCharge(subscription);
    return charge ? this.taxes.totalOf(system(ctx), subscription.clientId, charge) : 0;
  }

  @ResolveField(() => Date, optional)
  lysNextPaymentDate(@Parent() subscription: Subscription): Date | null {
    return dateOf(nextCharge(subscription)?.on);
  }

  @ResolveField(() => String, {
    ...optional,
    description: 'MONTHLY or YEARLY, once a pending change applies.',
  })
  lysPendingPeriodId(@Parent() { contract }: Subscription): string | null {
    return contract?.pending?.terms?.periodId ?? null;
  }

  @ResolveField(() => Date, { ...optional, description: 'Null unless a trial is running.' })
  lysTrialEndsAt(@Parent() subscription: Subscription): Date | null {
    return dateOf(isInTrial(subscription) && subscription.contract?.period.end);
  }

  @ResolveField(() => Boolean, {
    description: 'Whether the client is on the free plan, and has had no trial.',
  })
  async lysCanStartTrial(
    @Ctx() ctx: Context,
    @Parent() { clientId, contract }: Subscription,
  ): Promise<boolean> {
    return !contract && (await this.database.load(system(ctx), Trial, 'clientId', clientId)).length === 0;
  }

  @ResolveField(() => Json, { ...optional, description: 'The terms as they were agreed.' })
  receipt(@Parent() { contract }: Subscription): object | null {
    if (!contract) return null;
    const { terms, discount, startedOn, seats, plusTax } = contract;
    const { periodId, currencyId, commitment, perSeat } = terms;
    const listAmount = costOf(terms, seats?.held);
    return {
      startedOn,
      periodId,
      currencyId,
      commitment,
      listAmount,
      discount,
      amount: discounted(listAmount, discount),
      ...(perSeat && { seats: seats?.held, seatAmount: perSeat.amount, includedSeats: perSeat.included }),
      ...(plusTax && { plusTax }),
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
