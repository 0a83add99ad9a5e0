import { CONNECTED, Context, Ctx, GivesWay, LysMutation } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { OutcomeNode, succeeded } from '../outcome.node.js';
import { AddressChanges } from './address-changes.js';
import { ConfirmEmailChangeInput, RequestEmailChangeInput, UndoEmailChangeInput } from './address.inputs.js';

const everyone = { public: true, licensed: false };

@GivesWay()
@Resolver()
export class AddressWebservices {
  constructor(private readonly changes: AddressChanges) {}

  @LysMutation(() => OutcomeNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    transaction: false,
    description: "E-mails a new address the link that makes it the caller's.",
  })
  async requestEmailChange(
    @Ctx() ctx: Context,
    @Args('inputs') { newEmail, password }: RequestEmailChangeInput,
  ): Promise<OutcomeNode> {
    await this.changes.request(ctx, newEmail, password);
    return succeeded('A link is on its way to the new address.');
  }

  @LysMutation(() => OutcomeNode, { ...everyone, description: "Changes an address, with its link's token." })
  async confirmEmailChange(
    @Ctx() ctx: Context,
    @Args('inputs') { token }: ConfirmEmailChangeInput,
  ): Promise<OutcomeNode> {
    await this.changes.confirm(ctx, token);
    return succeeded('The address is changed.');
  }

  @LysMutation(() => OutcomeNode, {
    ...everyone,
    description: 'Goes back to the old address, ends every session, and e-mails a link to choose a password.',
  })
  async undoEmailChange(
    @Ctx() ctx: Context,
    @Args('inputs') { token }: UndoEmailChangeInput,
  ): Promise<OutcomeNode> {
    await this.changes.undo(ctx, token);
    return succeeded('The address is back. A link to choose a new password is on its way.');
  }
}
