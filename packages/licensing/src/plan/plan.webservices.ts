import { Context, Ctx, IdArg, LysConnection, LysCreation, LysEdition, type Query } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { connected, staff } from '../audiences.js';
import { PlanVersionService } from './plan-version.service.js';
import type { Plan, PlanVersion, PlanVersionRule } from './plan.entity.js';
import { CreateLicensePlanInput, CreatePlanVersionInput, SetPlanVersionRuleInput } from './plan.inputs.js';
import { LicensePlanNode, LicensePlanVersionNode, LicensePlanVersionRuleNode } from './plan.node.js';
import { PlanService } from './plan.service.js';

@Resolver()
export class PlanWebservices {
  constructor(
    private readonly plans: PlanService,
    private readonly versions: PlanVersionService,
  ) {}

  @LysConnection(LicensePlanNode, {
    ...connected,
    orderBy: ['createdAt'],
    description: "Lists the plans on sale, with those made for the caller's client.",
  })
  allActiveLicensePlans(@Ctx() ctx: Context): Query<Plan> {
    return this.plans.onSale(ctx);
  }

  @LysConnection(LicensePlanNode, { ...staff, orderBy: ['createdAt'], description: 'Lists all plans.' })
  allLicensePlans(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Query<Plan> {
    return this.plans.query(ctx).whereGiven({ enabled, clientId });
  }

  @LysCreation(LicensePlanNode, {
    ...staff,
    description: 'Creates a plan, which is on sale once it has a version.',
  })
  createLicensePlan(@Ctx() ctx: Context, @Args('input') input: CreateLicensePlanInput): Promise<Plan> {
    return this.plans.add(ctx, input.code, input.clientId ?? null, input.description);
  }

  @LysEdition(LicensePlanNode, {
    ...staff,
    description: 'Puts a plan on sale, or takes it off. Its subscribers keep it.',
  })
  setLicensePlanEnabled(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('enabled') enabled: boolean,
  ): Promise<Plan> {
    return this.plans.setEnabled(ctx, id, enabled);
  }

  @LysConnection(LicensePlanVersionNode, {
    ...staff,
    // Ids ascend with time, and have an index.
    orderByPaths: { createdAt: 'id' },
    description: 'Lists plan versions, newest first.',
  })
  allLicensePlanVersions(
    @Ctx() ctx: Context,
    @Args('planId', { nullable: true }) planId?: string,
    @Args('enabled', { nullable: true }) enabled?: boolean,
  ): Query<PlanVersion> {
    return this.versions.query(ctx).whereGiven({ planId, enabled }).orderBy('id', 'desc');
  }

  @LysCreation(LicensePlanVersionNode, {
    ...staff,
    description: "Puts a new version on sale in place of the plan's others.",
  })
  createLicensePlanVersion(
    @Ctx() ctx: Context,
    @Args('input') input: CreatePlanVersionInput,
  ): Promise<PlanVersion> {
    return this.versions.publish(ctx, input.planId, {
      ...input,
      prices: input.prices ?? [],
      rules: input.rules ?? [],
    });
  }

  @LysCreation(LicensePlanVersionRuleNode, {
    ...staff,
    description: 'Adds a rule to a version, or changes its limit. What clients pay for is never lowered.',
  })
  setLicensePlanVersionRule(
    @Ctx() ctx: Context,
    @Args('input') { planVersionId, ...rule }: SetPlanVersionRuleInput,
  ): Promise<PlanVersionRule> {
    return this.versions.setRule(ctx, planVersionId, rule);
  }

  @LysEdition(LicensePlanVersionNode, {
    ...staff,
    description: 'Puts a version on sale, or takes it off. Its subscribers keep it.',
  })
  setLicensePlanVersionEnabled(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('enabled') enabled: boolean,
  ): Promise<PlanVersion> {
    return this.versions.setEnabled(ctx, id, enabled);
  }
}
