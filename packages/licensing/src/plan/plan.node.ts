import { Context, Ctx, Database, EntityNode, ParametricNode, GivesWay } from '@lys/core';
import { Field, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { Relation } from 'typeorm';
import { moneyInWords } from '../money.js';
import { LicenseRule } from '../rule/rule.entity.js';
import { LicenseCommitmentNode, LicenseCurrencyNode, LicensePricePeriodNode } from '../terms/terms.node.js';
import { Plan, PlanVersion, PlanVersionPrice, PlanVersionRule } from './plan.entity.js';

@ObjectType()
export class LicenseRuleNode extends ParametricNode(LicenseRule) {
  @Field() isQuota!: boolean;
}

@ObjectType()
export class LicensePlanVersionRuleNode extends EntityNode(PlanVersionRule) {
  @Field() ruleId!: string;
  @Field() rule!: LicenseRuleNode;
  @Field(() => Int, { nullable: true }) limitValue!: number | null;
}

@ObjectType()
export class LicensePlanVersionPriceNode extends EntityNode(PlanVersionPrice) {
  @Field(() => Int, { description: 'For each period, in minor units.' }) amount!: number;
  @Field() periodId!: string;
  @Field() period!: LicensePricePeriodNode;
  @Field() currencyId!: string;
  @Field() currency!: LicenseCurrencyNode;
  @Field() commitmentId!: string;
  @Field() commitment!: LicenseCommitmentNode;
}

/** A plan's version in the schema. */
@ObjectType()
export class LicensePlanVersionNode extends EntityNode(PlanVersion) {
  @Field(() => Int) version!: number;
  @Field({ description: 'Whether it is on sale.' }) enabled!: boolean;
  @Field() planId!: string;
  @Field(() => LicensePlanNode) plan!: Relation<LicensePlanNode>;
  @Field(() => [LicensePlanVersionRuleNode]) rules!: LicensePlanVersionRuleNode[];
  @Field(() => [LicensePlanVersionPriceNode]) prices!: LicensePlanVersionPriceNode[];
}

/** A `Plan` in the schema. */
@ObjectType()
export class LicensePlanNode extends ParametricNode(Plan) {
  @Field(() => ID, { nullable: true }) clientId!: string | null;
  @Field(() => [LicensePlanVersionNode]) versions!: LicensePlanVersionNode[];
}

@Resolver(() => LicensePlanNode)
export class PlanFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => Boolean)
  isCustom(@Parent() { clientId }: Plan): boolean {
    return clientId !== null;
  }

  @ResolveField(() => LicensePlanVersionNode, { nullable: true, description: 'The one on sale.' })
  async currentVersion(@Ctx() ctx: Context, @Parent() plan: Plan): Promise<PlanVersion | undefined> {
    return (await this.database.related(ctx, Plan, plan, 'versions'))?.find(({ enabled }) => enabled);
  }
}

@GivesWay()
@Resolver(() => LicensePlanVersionNode)
export class PlanVersionFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => Boolean, { description: 'Whether it has no price.' })
  async isFree(@Ctx() ctx: Context, @Parent() version: PlanVersion): Promise<boolean> {
    return !(await this.database.related(ctx, PlanVersion, version, 'prices'))?.length;
  }

  @ResolveField(() => Int, { nullable: true, description: 'How long it can be tried, if at all.' })
  lysTrialDays(@Parent() { lysTrialDays }: PlanVersion): number | null {
    return lysTrialDays;
  }

  @ResolveField(() => Boolean)
  lysTrialNeedsPaymentMethod(@Parent() { lysTrialNeedsPaymentMethod }: PlanVersion): boolean {
    return lysTrialNeedsPaymentMethod;
  }
}

@GivesWay()
@Resolver(() => LicensePlanVersionPriceNode)
export class PriceFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => String, { description: 'Such as 19.00 EUR.' })
  async formatted(@Ctx() ctx: Context, @Parent() price: PlanVersionPrice): Promise<string> {
    const { minorUnit = 2 } = (await this.database.related(ctx, PlanVersionPrice, price, 'currency')) ?? {};
    return moneyInWords({ ...price, minorUnit });
  }

  @ResolveField(() => Int, {
    nullable: true,
    description: 'For each period, and each seat beyond includedSeats.',
  })
  lysSeatAmount(@Parent() { lysSeatAmount }: PlanVersionPrice): number | null {
    return lysSeatAmount;
  }

  @ResolveField(() => Int)
  lysIncludedSeats(@Parent() { lysIncludedSeats }: PlanVersionPrice): number {
    return lysIncludedSeats;
  }
}

@Resolver(() => LicensePlanVersionRuleNode)
export class PlanRuleFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => Boolean)
  async isQuota(@Ctx() ctx: Context, @Parent() rule: PlanVersionRule): Promise<boolean> {
    return !!(await this.database.related(ctx, PlanVersionRule, rule, 'rule'))?.isQuota;
  }

  @ResolveField(() => Boolean)
  isUnlimited(@Parent() { limitValue }: PlanVersionRule): boolean {
    return limitValue === null;
  }
}
