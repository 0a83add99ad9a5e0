import { Context, Ctx, GivesWay, LysEdition, LysMutation } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { org, staff } from '../audiences.js';
import type { Subscription } from '../subscription/subscription.entity.js';
import { SubscriptionNode } from '../subscription/subscription.node.js';
import { SubscriptionOrClient } from '../subscription/subscription.webservices.js';
import { ExtendTrialInput, StartTrialInput } from './trial.inputs.js';
import { TrialService } from './trial.service.js';

@GivesWay()
@Resolver()
export class TrialWebservices {
  constructor(private readonly trials: TrialService) {}

  @LysMutation(() => SubscriptionNode, {
    ...org,
    transaction: false,
    description: "Starts a client's one trial.",
  })
  startTrial(@Ctx() ctx: Context, @Args('input') input: StartTrialInput): Promise<Subscription> {
    return this.trials.start(ctx, { ...input, periodId: input.billingPeriod });
  }

  @LysEdition(SubscriptionNode, {
    ...staff,
    transaction: false,
    description: 'Makes a trial longer, or opens again one that ended on the free plan.',
  })
  extendTrial(
    @Ctx() ctx: Context,
    @SubscriptionOrClient() id: string,
    @Args('input') input: ExtendTrialInput,
  ): Promise<Subscription> {
    return this.trials.extend(ctx, id, input.days);
  }
}
