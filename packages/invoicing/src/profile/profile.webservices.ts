import { Context, Ctx, GivesWay, IdArg, LysMutation, LysQuery } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { org } from '../audiences.js';
import type { BillingProfile } from './profile.entity.js';
import { UpdateBillingProfileInput } from './profile.inputs.js';
import { BillingProfileNode } from './profile.node.js';
import { BillingProfiles } from './profiles.js';

@GivesWay()
@Resolver()
export class ProfileWebservices {
  constructor(private readonly profiles: BillingProfiles) {}

  @LysQuery(() => BillingProfileNode, {
    ...org,
    nullable: true,
    description: "Whom a client's invoices are made out to.",
  })
  billingProfile(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Promise<BillingProfile | undefined> {
    return this.profiles.ofClient(ctx, clientId);
  }

  @LysMutation(() => BillingProfileNode, {
    ...org,
    // It asks the registry of VAT numbers, which no transaction may wait for.
    transaction: false,
    description: 'Sets whom later invoices are made out to, and with that their VAT.',
  })
  updateBillingProfile(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: UpdateBillingProfileInput,
  ): Promise<BillingProfile> {
    return this.profiles.replace(ctx, inputs);
  }
}
