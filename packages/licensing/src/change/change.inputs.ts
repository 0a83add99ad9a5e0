import { GivesWay, IdField } from '@lys/core';
import { Field, InputType, Int } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import { CardToken, WhichClient } from '../code.inputs.js';
import { LicensePlanVersionNode } from '../plan/plan.node.js';
import { BillingPeriod } from '../subscription/subscription.inputs.js';

const optional = { nullable: true };

@InputType({ description: 'What is left out stays as it is.' })
@GivesWay()
export class PreviewSubscriptionChangeInput {
  @IdField(() => LicensePlanVersionNode, optional) planVersionId?: string | null;
  @Field(() => BillingPeriod, optional) @Allow() billingPeriod?: string | null;
  @Field(() => String, optional) @Allow() currencyId?: string | null;
  @Field(() => String, optional) @Allow() commitmentId?: string | null;
  @Field(() => String, optional) @Allow() discountId?: string | null;
  @Field(() => Int, { ...optional, description: 'How many seats would be held in all.' })
  @Allow()
  seats?: number | null;
  @WhichClient() clientId?: string | null;
}

@InputType()
@GivesWay()
export class ChangePaymentMethodInput {
  @Field({ description: 'A page of the front end. The payer comes back to it however the checkout ends.' })
  @Allow()
  successUrl!: string;
  @Field(() => String, { ...optional, description: "From the provider's card form." })
  @CardToken()
  cardToken?: string | null;
  @WhichClient() clientId?: string | null;
}
