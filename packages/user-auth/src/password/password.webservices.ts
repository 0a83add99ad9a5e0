import { Context, Ctx, IdArg, LysEdition, LysMutation, OWNER, ROLE } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { OutcomeNode, succeeded } from '../outcome.node.js';
import type { User } from '../user/user.entity.js';
import { UserNode } from '../user/user.node.js';
import {
  ActivateUserInput,
  RequestPasswordResetInput,
  ResetPasswordInput,
  UpdatePasswordInput,
} from './password.inputs.js';
import { PasswordService } from './password.service.js';

const everyone = { public: true, licensed: false };

@Resolver()
export class PasswordWebservices {
  constructor(private readonly passwords: PasswordService) {}

  @LysMutation(() => OutcomeNode, {
    ...everyone,
    transaction: false,
    description: 'E-mails a link to choose a new password.',
  })
  async requestPasswordReset(
    @Ctx() ctx: Context,
    @Args('inputs') { email }: RequestPasswordResetInput,
  ): Promise<OutcomeNode> {
    await this.passwords.requestReset(ctx, email);
    return succeeded('If this address has an account, a link is on its way.');
  }

  @LysMutation(() => OutcomeNode, {
    ...everyone,
    description: "Sets a password with a reset link's token, and ends every session.",
  })
  async resetPassword(
    @Ctx() ctx: Context,
    @Args('inputs') { token, newPassword }: ResetPasswordInput,
  ): Promise<OutcomeNode> {
    await this.passwords.reset(ctx, token, newPassword);
    return succeeded('The password is changed. Sign in with it.');
  }

  @LysMutation(() => OutcomeNode, {
    ...everyone,
    description: "Sets a first password, with an invitation's token.",
  })
  async activateUser(
    @Ctx() ctx: Context,
    @Args('inputs') { token, newPassword }: ActivateUserInput,
  ): Promise<OutcomeNode> {
    await this.passwords.activate(ctx, token, newPassword);
    return succeeded('The account is active. Sign in.');
  }

  @LysEdition(UserNode, {
    accessLevels: [OWNER, ROLE],
    licensed: false,
    transaction: false,
    description: 'Changes a password, and ends the other sessions.',
  })
  updatePassword(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdatePasswordInput,
  ): Promise<User> {
    return this.passwords.change(ctx, id, inputs.currentPassword, inputs.newPassword);
  }
}
