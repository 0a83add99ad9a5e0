import { Context, Ctx, GivesWay, LysMutation, LysQuery } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { org } from '../audiences.js';
import { ChangePreview } from './change-preview.js';
import { ChangePaymentMethodInput, PreviewSubscriptionChangeInput } from './change.inputs.js';
import { PaymentMethodCheckoutNode, SubscriptionChangePreviewNode } from './change.node.js';
import { PaymentMethods } from './payment-methods.js';

@GivesWay()
@Resolver()
export class ChangeWebservices {
  constructor(
    private readonly preview: ChangePreview,
    private readonly methods: PaymentMethods,
  ) {}

  @LysQuery(() => SubscriptionChangePreviewNode, {
    ...org,
    description: 'Says what a change of plan, period or seats would cost, and changes nothing.',
  })
  previewSubscriptionChange(
    @Ctx() ctx: Context,
    @Args('input') input: PreviewSubscriptionChangeInput,
  ): Promise<SubscriptionChangePreviewNode> {
    return this.preview.of(ctx, input);
  }

  @LysMutation(() => PaymentMethodCheckoutNode, {
    ...org,
    transaction: false,
    description: 'Gives a checkout at which to add or replace the payment method.',
  })
  changePaymentMethod(
    @Ctx() ctx: Context,
    @Args('input') input: ChangePaymentMethodInput,
  ): Promise<PaymentMethodCheckoutNode> {
    return this.methods.change(ctx, input);
  }
}
