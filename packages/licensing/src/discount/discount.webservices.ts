import { Context, Ctx, IdArg, LysConnection, LysCreation, LysEdition, type Query } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { connected, staff } from '../audiences.js';
import type { LicenseDiscount } from './discount.entity.js';
import { CreateDiscountInput } from './discount.inputs.js';
import { LicenseDiscountNode } from './discount.node.js';
import { DiscountService } from './discount.service.js';

@Resolver()
export class DiscountWebservices {
  constructor(private readonly discounts: DiscountService) {}

  @LysConnection(LicenseDiscountNode, {
    ...connected,
    orderBy: ['createdAt'],
    description: 'Lists the discounts that any client may ask for.',
  })
  allClaimableLicenseDiscounts(@Ctx() ctx: Context): Query<LicenseDiscount> {
    return this.discounts.claimable(ctx);
  }

  @LysConnection(LicenseDiscountNode, {
    ...staff,
    orderBy: ['createdAt'],
    description: 'Lists all discounts.',
  })
  allLicenseDiscounts(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
  ): Query<LicenseDiscount> {
    return this.discounts.query(ctx).whereGiven({ enabled });
  }

  @LysCreation(LicenseDiscountNode, { ...staff, description: 'Creates a discount.' })
  createLicenseDiscount(
    @Ctx() ctx: Context,
    @Args('input') { code, ...values }: CreateDiscountInput,
  ): Promise<LicenseDiscount> {
    return this.discounts.add(ctx, code, values);
  }

  @LysEdition(LicenseDiscountNode, {
    ...staff,
    description: 'Offers a discount, or stops. Whoever has it keeps it.',
  })
  setLicenseDiscountEnabled(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('enabled') enabled: boolean,
  ): Promise<LicenseDiscount> {
    return this.discounts.update(ctx, id, { enabled });
  }
}
