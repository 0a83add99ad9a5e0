import { IdField } from '@lys/core';
import { Field, InputType, registerEnumType } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import { CardToken, WhichClient } from '../code.inputs.js';
import { LicensePlanVersionNode, LicensePlanVersionPriceNode } from '../plan/plan.node.js';

export const BillingPeriod = { MONTHLY: 'MONTHLY', YEARLY: 'YEARLY' };
registerEnumType(BillingPeriod, { name: 'BillingPeriod' });

const optional = { nullable: true };

@InputType()
export class SubscribeToPlanInput {
  @IdField(() => LicensePlanVersionNode) planVersionId!: string;
  @Field(() => BillingPeriod) @Allow() billingPeriod!: string;
  @Field({ description: 'A page of the front end. The payer comes back to it however the payment ends.' })
  @Allow()
  successUrl!: string;
  @Field(() => String, optional) @Allow() currencyId?: string | null;
  @Field(() => String, optional) @Allow() commitmentId?: string | null;
  @Field(() => String, optional) @Allow() discountId?: string | null;

  @Field(() => String, { ...optional, description: "From the provider's card form." })
  @CardToken()
  cardToken?: string | null;

  @WhichClient() clientId?: string | null;
}

@InputType()
export class SubscribeManuallyInput {
  @IdField(() => LicensePlanVersionPriceNode) planVersionPriceId!: string;
  @Field(() => String, optional) @Allow() discountId?: string | null;
}
