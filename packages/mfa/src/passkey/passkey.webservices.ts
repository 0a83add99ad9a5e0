import { Context, Ctx, GivesWay, IdArg, LysDeletion, LysMutation } from '@lys/core';
import { LoginNode } from '@lys/user-auth';
import { Args, Resolver } from '@nestjs/graphql';
import { OWN_ACCOUNT, SIGNING_IN } from '../factor/access.js';
import { NewPasskeyNode } from '../factor/factor.node.js';
import { PasskeyLogin } from './passkey-login.js';
import { PasskeyRegistration } from './passkey-registration.js';
import {
  ConfirmPasskeyRegistrationInput,
  DeletePasskeyInput,
  LoginWithPasskeyInput,
  StartPasskeyRegistrationInput,
} from './passkey.inputs.js';
import { PasskeyCeremonyNode, PasskeyNode } from './passkey.node.js';

@GivesWay()
@Resolver()
export class PasskeyWebservices {
  constructor(
    private readonly registration: PasskeyRegistration,
    private readonly logins: PasskeyLogin,
  ) {}

  @LysMutation(() => PasskeyCeremonyNode, {
    ...OWN_ACCOUNT,
    description: 'Gives the options for navigator.credentials.create.',
  })
  startPasskeyRegistration(
    @Ctx() ctx: Context,
    @Args('inputs') { password }: StartPasskeyRegistrationInput,
  ): Promise<PasskeyCeremonyNode> {
    return this.registration.start(ctx, password);
  }

  @LysMutation(() => NewPasskeyNode, {
    ...OWN_ACCOUNT,
    description: 'Adds the passkey that the browser has made.',
  })
  confirmPasskeyRegistration(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: ConfirmPasskeyRegistrationInput,
  ): Promise<NewPasskeyNode> {
    return this.registration.confirm(ctx, inputs);
  }

  @LysDeletion(PasskeyNode, {
    ...OWN_ACCOUNT,
    description: 'Removes a passkey, and ends the other sessions.',
  })
  deletePasskey(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') { password }: DeletePasskeyInput,
  ): Promise<void> {
    return this.registration.remove(ctx, id, password);
  }

  @LysMutation(() => PasskeyCeremonyNode, {
    ...SIGNING_IN,
    description: 'Gives the options for navigator.credentials.get.',
  })
  startPasskeyLogin(
    @Ctx() ctx: Context,
    @Args('challenge', {
      type: () => String,
      nullable: true,
      description: 'From SECOND_FACTOR_REQUIRED, if any.',
    })
    challenge?: string | null,
  ): Promise<PasskeyCeremonyNode> {
    return this.logins.start(ctx, challenge);
  }

  @LysMutation(() => LoginNode, {
    ...SIGNING_IN,
    description: 'Signs in with a passkey, and answers as login does.',
  })
  async loginWithPasskey(
    @Ctx() ctx: Context,
    @Args('inputs') { token, response }: LoginWithPasskeyInput,
  ): Promise<LoginNode> {
    return LoginNode.of(await this.logins.complete(ctx, token, response));
  }
}
