import { GivesWay } from '@lys/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';

@ObjectType({ description: 'Amounts are in minor units, with tax.' })
@GivesWay()
export class SubscriptionChangePreviewNode {
  @Field(() => Date) effectiveDate!: Date;
  @Field(() => String, { nullable: true }) currencyId!: string | null;
  @Field(() => Int) seats!: number;
  @Field(() => Int, { description: 'What the checkout would ask for.' }) dueNow!: number;
  @Field(() => Int, { description: 'What the added seats would cost for the rest of this period.' })
  proratedAmount!: number;
  @Field(() => Date, { nullable: true }) nextPaymentDate!: Date | null;
  @Field(() => Int) nextPaymentAmount!: number;
  @Field(() => Int, { description: 'What each period would cost from the next one on.' })
  recurringAmount!: number;
}

@ObjectType()
@GivesWay()
export class PaymentMethodCheckoutNode {
  @Field() checkoutUrl!: string;
  @Field(() => Int, { description: 'What is overdue. Or else nothing, or a few cents that are refunded.' })
  amount!: number;
}
