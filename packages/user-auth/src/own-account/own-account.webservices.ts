import { CONNECTED, Context, Ctx, DownloadLinkNode, GivesWay, LysMutation, SuccessNode } from '@lys/core';
import { Args, InputType, Resolver } from '@nestjs/graphql';
import { ConfirmPasswordInput } from '../password/password.inputs.js';
import { AccountDeletion } from './account-deletion.js';
import { AccountExport } from './account-export.js';

const own = { accessLevels: [CONNECTED], licensed: false, transaction: false };

@InputType()
@GivesWay()
export class ExportMyAccountInput extends ConfirmPasswordInput {}

@InputType()
@GivesWay()
export class DeleteMyAccountInput extends ConfirmPasswordInput {}

@GivesWay()
@Resolver()
export class OwnAccountWebservices {
  constructor(
    private readonly exports: AccountExport,
    private readonly deletions: AccountDeletion,
  ) {}

  @LysMutation(() => DownloadLinkNode, {
    ...own,
    description: "Gives a link to all of the caller's own rows, as JSON.",
  })
  exportMyAccount(
    @Ctx() ctx: Context,
    @Args('inputs') { password }: ExportMyAccountInput,
  ): Promise<DownloadLinkNode> {
    return this.exports.start(ctx, password);
  }

  @LysMutation(() => SuccessNode, {
    ...own,
    description: "Erases the caller's personal data. It cannot be undone.",
  })
  async deleteMyAccount(
    @Ctx() ctx: Context,
    @Args('inputs') { password }: DeleteMyAccountInput,
  ): Promise<SuccessNode> {
    await this.deletions.delete(ctx, password);
    return { succeed: true };
  }
}
