import { GivesWay, IdField } from '@lys/core';
import { Field, InputType, Int } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import { WhichClient } from '../code.inputs.js';
import { LicensePlanVersionNode } from '../plan/plan.node.js';
import { BillingPeriod } from '../subscription/subscription.inputs.js';

const optional = { nullable: true };

@InputType()
@GivesWay()
export class StartTrialInput {
  @IdField(() => LicensePlanVersionNode) planVersionId!: string;
  @Field(() => BillingPeriod, { ...optional, description: 'For after the trial. Default MONTHLY.' })
  @Allow()
  billingPeriod?: string | null;
  @Field(() => String, optional) @Allow() currencyId?: string | null;
  @Field(() => String, optional) @Allow() commitmentId?: string | null;
  @WhichClient() clientId?: string | null;
}

@InputType()
@GivesWay()
export class ExtendTrialInput {
  @Field(() => Int, { description: 'How many more, from 1 to 365.' }) @Allow() days!: number;
}
