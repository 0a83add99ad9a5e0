import { Context, Ctx, IdArg, LysEdition, LysGetter, LysMutation } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Field, Int, ObjectType, Resolver } from '@nestjs/graphql';
import { org, staff } from '../audiences.js';
import { Refusal } from '../lifecycle/refusal.js';
import type { Subscription } from './subscription.entity.js';
import { SubscribeManuallyInput, SubscribeToPlanInput } from './subscription.inputs.js';
import { SubscriptionNode } from './subscription.node.js';
import { type SubscriptionOutcome, SubscriptionService } from './subscription.service.js';

const optional = { nullable: true };
// These call the provider, which no transaction may wait for.
const transaction = false;
export const SubscriptionOrClient = (): ParameterDecorator =>
  IdArg('id', [() => SubscriptionNode, () => ClientNode]);

@ObjectType()
export class CancelSubscriptionResultNode {
  @Field() success!: boolean;
  @Field(() => Date, optional) effectiveDate?: Date;
  @Field({ ...optional, description: 'The code of a refusal.' }) error?: string;
  @Field({ ...optional, description: 'The refusal in words.' }) message?: string;
}

@ObjectType()
export class SubscribeToPlanResultNode extends CancelSubscriptionResultNode {
  @Field({ ...optional, description: 'Where to send the payer, if there is something to pay first.' })
  checkoutUrl?: string;
  @Field(() => Int, optional) prorataAmount?: number;
}

async function resultOf(outcome: Promise<SubscriptionOutcome>): Promise<SubscribeToPlanResultNode> {
  try {
    return { success: true, ...(await outcome) };
  } catch (error) {
    if (error instanceof Refusal) return { success: false, error: error.code, message: error.detail };
    throw error;
  }
}

@Resolver()
export class SubscriptionWebservices {
  constructor(private readonly subscriptions: SubscriptionService) {}

  @LysGetter(SubscriptionNode, { ...org, description: 'Gets one subscription.' })
  subscription(@Ctx() ctx: Context, @IdArg() id: string): Promise<Subscription> {
    return this.subscriptions.get(ctx, id);
  }

  @LysMutation(() => SubscribeToPlanResultNode, {
    ...org,
    transaction,
    description: 'Subscribes, changes plan, pays what is overdue, or withdraws a cancellation.',
  })
  subscribeToPlan(
    @Ctx() ctx: Context,
    @Args('input') input: SubscribeToPlanInput,
  ): Promise<SubscribeToPlanResultNode> {
    return resultOf(this.subscriptions.subscribe(ctx, { ...input, periodId: input.billingPeriod }));
  }

  @LysMutation(() => CancelSubscriptionResultNode, {
    ...org,
    transaction,
    description: 'Moves to the free plan at the end of the period, or of the commitment.',
  })
  cancelSubscription(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, optional) clientId?: string,
  ): Promise<CancelSubscriptionResultNode> {
    return resultOf(this.subscriptions.cancel(ctx, clientId).then((effectiveDate) => ({ effectiveDate })));
  }

  @LysEdition(SubscriptionNode, {
    ...staff,
    transaction,
    description: 'Puts a client on a price at once, to be invoiced.',
  })
  subscribeClientManually(
    @Ctx() ctx: Context,
    @SubscriptionOrClient() id: string,
    @Args('input') input: SubscribeManuallyInput,
  ): Promise<Subscription> {
    return this.subscriptions.subscribeManually(ctx, id, input.planVersionPriceId, input.discountId);
  }

  @LysEdition(SubscriptionNode, {
    ...staff,
    transaction,
    description: 'Bills by invoice, or through the provider.',
  })
  setSubscriptionBillingMode(
    @Ctx() ctx: Context,
    @SubscriptionOrClient() id: string,
    @Args('billingModeId') billingModeId: string,
  ): Promise<Subscription> {
    return this.subscriptions.setBillingMode(ctx, id, billingModeId);
  }

  @LysEdition(SubscriptionNode, {
    ...staff,
    transaction,
    description: 'Ends a discount, from the next period on.',
  })
  revokeSubscriptionDiscount(@Ctx() ctx: Context, @SubscriptionOrClient() id: string): Promise<Subscription> {
    return this.subscriptions.revokeDiscount(ctx, id);
  }
}
