import { Context, Ctx, GivesWay, LysMutation, SuccessNode } from '@lys/core';
import { LoginNode } from '@lys/user-auth';
import { Args, Resolver } from '@nestjs/graphql';
import { OWN_ACCOUNT, SIGNING_IN } from '../factor/access.js';
import { RecoveryCodesNode } from '../factor/factor.node.js';
import { CodeLogin } from './code-login.js';
import { TotpEnrolment } from './totp-enrolment.js';
import {
  CompleteLoginInput,
  ConfirmTotpEnrolmentInput,
  RemoveTotpInput,
  StartTotpEnrolmentInput,
} from './totp.inputs.js';
import { TotpEnrolmentNode } from './totp.node.js';

@GivesWay()
@Resolver()
export class TotpWebservices {
  constructor(
    private readonly enrolment: TotpEnrolment,
    private readonly logins: CodeLogin,
  ) {}

  @LysMutation(() => TotpEnrolmentNode, {
    ...OWN_ACCOUNT,
    description: 'Gives a secret for an authenticator app.',
  })
  startTotpEnrolment(
    @Ctx() ctx: Context,
    @Args('inputs') { password }: StartTotpEnrolmentInput,
  ): Promise<TotpEnrolmentNode> {
    return this.enrolment.start(ctx, password);
  }

  @LysMutation(() => RecoveryCodesNode, {
    ...OWN_ACCOUNT,
    description: 'Turns the app on, with its first code.',
  })
  async confirmTotpEnrolment(
    @Ctx() ctx: Context,
    @Args('inputs') { code }: ConfirmTotpEnrolmentInput,
  ): Promise<RecoveryCodesNode> {
    return { recoveryCodes: await this.enrolment.confirm(ctx, code) };
  }

  @LysMutation(() => SuccessNode, {
    ...OWN_ACCOUNT,
    description: 'Removes the app, and ends the other sessions.',
  })
  async removeTotp(@Ctx() ctx: Context, @Args('inputs') { password }: RemoveTotpInput): Promise<SuccessNode> {
    await this.enrolment.remove(ctx, password);
    return { succeed: true };
  }

  @LysMutation(() => LoginNode, {
    ...SIGNING_IN,
    description: 'Answers a challenge with a code, and signs in.',
  })
  async completeLogin(
    @Ctx() ctx: Context,
    @Args('inputs') { challenge, code }: CompleteLoginInput,
  ): Promise<LoginNode> {
    return LoginNode.of(await this.logins.complete(ctx, challenge, code));
  }
}
