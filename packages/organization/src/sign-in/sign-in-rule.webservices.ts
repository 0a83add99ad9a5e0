import {
  Context,
  Ctx,
  GivesWay,
  IdArg,
  IdField,
  LysMutation,
  LysQuery,
  ORGANIZATION_ROLE,
  ROLE,
} from '@lys/core';
import { Args, Field, InputType, Resolver } from '@nestjs/graphql';
import { ClientNode } from '../client/client.node.js';
import { SignInRules } from './sign-in-rules.js';
import { SignInRulesNode } from './sign-in-rules.node.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@InputType()
@GivesWay()
export class UpdateClientSignInRulesInput {
  @IdField(() => ClientNode, { nullable: true, description: "Defaults to the caller's client." })
  clientId?: string;
  @Field() requiresSecondFactor!: boolean;
}

@GivesWay()
@Resolver()
export class SignInRuleWebservices {
  constructor(private readonly rules: SignInRules) {}

  @LysQuery(() => SignInRulesNode, { ...org, description: "What a client demands of its members' sessions." })
  clientSignInRules(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Promise<SignInRulesNode> {
    return this.rules.of(ctx, clientId);
  }

  @LysMutation(() => SignInRulesNode, {
    ...org,
    recentProof: true,
    description: "Says whether a client's members need a second factor to act in it.",
  })
  updateClientSignInRules(
    @Ctx() ctx: Context,
    @Args('inputs') { clientId, requiresSecondFactor }: UpdateClientSignInRulesInput,
  ): Promise<SignInRulesNode> {
    return this.rules.requireSecondFactor(ctx, clientId, requiresSecondFactor);
  }
}
