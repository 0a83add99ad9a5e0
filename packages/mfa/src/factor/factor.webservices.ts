import { CONNECTED, Context, Ctx, GivesWay, IdArg, LysEdition, LysMutation, LysQuery, ROLE } from '@lys/core';
import { type User, UserNode } from '@lys/user-auth';
import { Args, Resolver } from '@nestjs/graphql';
import { RecoveryCodes } from '../recovery/recovery-codes.js';
import { Totps } from '../totp/totps.js';
import { OWN_ACCOUNT } from './access.js';
import { FactorChanges } from './factor-changes.js';
import { RenewRecoveryCodesInput, ResetSecondFactorsInput } from './factor.inputs.js';
import { RecoveryCodesNode, SecondFactorsNode } from './factor.node.js';
import { Factors } from './factors.js';

@GivesWay()
@Resolver()
export class FactorWebservices {
  constructor(
    private readonly factors: Factors,
    private readonly totps: Totps,
    private readonly recoveryCodes: RecoveryCodes,
    private readonly changes: FactorChanges,
  ) {}

  @LysQuery(() => SecondFactorsNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    description: "The caller's factors.",
  })
  async mySecondFactors(@Ctx() ctx: Context): Promise<SecondFactorsNode> {
    return {
      hasTotp: await this.totps.confirmedOf(ctx, ctx.userId).exists(),
      passkeys: await this.factors.passkeysOf(ctx, ctx.userId).many(),
      recoveryCodesLeft: await this.recoveryCodes.of(ctx, ctx.userId).count(),
    };
  }

  @LysMutation(() => RecoveryCodesNode, {
    ...OWN_ACCOUNT,
    description: 'Gives new recovery codes, and voids the others.',
  })
  async renewRecoveryCodes(
    @Ctx() ctx: Context,
    @Args('inputs') { password }: RenewRecoveryCodesInput,
  ): Promise<RecoveryCodesNode> {
    return { recoveryCodes: await this.changes.renewRecoveryCodes(ctx, password) };
  }

  @LysEdition(UserNode, {
    accessLevels: [ROLE],
    licensed: false,
    recentProof: true,
    description: "Removes all of a user's second factors, ends their sessions, and tells them.",
  })
  resetSecondFactors(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') { reason }: ResetSecondFactorsInput,
  ): Promise<User> {
    return this.changes.reset(ctx, id, reason);
  }
}
