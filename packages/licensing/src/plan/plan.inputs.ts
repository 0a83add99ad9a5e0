import { IdField } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Field, InputType, Int } from '@nestjs/graphql';
import { Type } from 'class-transformer';
import { Allow, ArrayMaxSize, IsOptional, ValidateNested } from 'class-validator';
import { Code, Description } from '../code.inputs.js';
import { LicensePlanVersionNode } from './plan.node.js';

const optional = { nullable: true };

@InputType()
export class CreateLicensePlanInput {
  @Field() @Code() code!: string;
  @IdField(() => ClientNode, { ...optional, description: 'Makes it a plan for this client alone.' })
  clientId?: string | null;
  @Field(() => String, optional) @Description() description?: string | null;
}

@InputType()
export class PlanVersionPriceInput {
  @Field() @Allow() periodId!: string;
  @Field(() => Int, { description: 'For each period, in minor units.' }) @Allow() amount!: number;
  @Field(() => String, optional) @Allow() currencyId?: string | null;
  @Field(() => String, optional) @Allow() commitmentId?: string | null;
  @Field(() => Int, { ...optional, description: 'For each period, and each seat beyond includedSeats.' })
  @Allow()
  seatAmount?: number | null;
  @Field(() => Int, optional) @Allow() includedSeats?: number | null;
}

@InputType()
export class PlanVersionRuleInput {
  @Field() @Allow() ruleId!: string;
  @Field(() => Int, optional) @Allow() limitValue?: number | null;
}

@InputType()
export class CreatePlanVersionInput {
  @Field() @Allow() planId!: string;

  @Field(() => [PlanVersionPriceInput], optional)
  @IsOptional()
  @ArrayMaxSize(200)
  @ValidateNested()
  @Type(() => PlanVersionPriceInput)
  prices?: PlanVersionPriceInput[] | null;

  @Field(() => [PlanVersionRuleInput], optional)
  @IsOptional()
  @ArrayMaxSize(200)
  @ValidateNested()
  @Type(() => PlanVersionRuleInput)
  rules?: PlanVersionRuleInput[] | null;

  @Field(() => Int, optional) @Allow() trialDays?: number | null;
  @Field(() => Boolean, optional) @Allow() trialNeedsPaymentMethod?: boolean | null;
}

@InputType()
export class SetPlanVersionRuleInput extends PlanVersionRuleInput {
  @IdField(() => LicensePlanVersionNode) planVersionId!: string;
}
