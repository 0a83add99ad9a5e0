import { Context, Ctx, Database, GivesWay, ParametricNode } from '@lys/core';
import { Field, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { LicenseDiscount, LicenseDiscountGrant, LicenseDiscountUnit } from './discount.entity.js';

@ObjectType()
export class LicenseDiscountNode extends ParametricNode(LicenseDiscount) {
  @Field(() => Int) value!: number;
  @Field({ description: 'PERCENT.' }) unitId!: string;
  @Field({ description: 'CLAIMED if any client may ask for it, MANUAL if staff give it.' }) grantId!: string;
}

@ObjectType()
@GivesWay()
export class LicenseDiscountUnitNode extends ParametricNode(LicenseDiscountUnit) {}

@ObjectType()
@GivesWay()
export class LicenseDiscountGrantNode extends ParametricNode(LicenseDiscountGrant) {}

@GivesWay()
@Resolver(() => LicenseDiscountNode)
export class DiscountFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => LicenseDiscountUnitNode)
  async lysUnit(
    @Ctx() ctx: Context,
    @Parent() { unitId }: LicenseDiscount,
  ): Promise<LicenseDiscountUnit | undefined> {
    return (await this.database.load(ctx, LicenseDiscountUnit, 'id', unitId))[0];
  }

  @ResolveField(() => LicenseDiscountGrantNode)
  async lysGrant(
    @Ctx() ctx: Context,
    @Parent() { grantId }: LicenseDiscount,
  ): Promise<LicenseDiscountGrant | undefined> {
    return (await this.database.load(ctx, LicenseDiscountGrant, 'id', grantId))[0];
  }

  @ResolveField(() => LicenseDiscountNode, {
    description:
      'The discount as it is now. In a subscription, the value beside it is the one that was granted.',
  })
  lysDiscount(@Parent() discount: LicenseDiscount): LicenseDiscount {
    return originals.get(discount) ?? discount;
  }
}

const originals = new WeakMap<LicenseDiscount, LicenseDiscount>();

/** A discount with the value that a contract keeps. */
export function asGranted(discount: LicenseDiscount, value: number): LicenseDiscount {
  const granted = Object.assign(new LicenseDiscount(), discount, { value });
  originals.set(granted, discount);
  return granted;
}
