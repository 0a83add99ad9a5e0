import { Context, Ctx, IdArg, LysMutation } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { OutcomeNode, succeeded } from '../outcome.node.js';
import { AnonymizeUserInput } from '../user/user.inputs.js';
import { UserNode } from '../user/user.node.js';
import { AnonymizationService } from './anonymization.service.js';

@Resolver()
export class AnonymizationWebservices {
  constructor(private readonly anonymizations: AnonymizationService) {}

  @LysMutation(() => OutcomeNode, {
    licensed: false,
    description: "Erases a user's personal data. It cannot be undone.",
  })
  async anonymizeUser(
    @Ctx() ctx: Context,
    @IdArg('userId', () => UserNode) userId: string,
    @Args('inputs') { reason }: AnonymizeUserInput,
  ): Promise<OutcomeNode> {
    await this.anonymizations.anonymize(ctx, userId, reason);
    return succeeded('The user is anonymized.');
  }
}
