import { Context, Ctx, IdArg, LysEdition, LysMutation, OWNER, ROLE } from '@lys/core';
import { Args, Field, InputType, Resolver } from '@nestjs/graphql';
import { OutcomeNode, succeeded } from '../outcome.node.js';
import type { User } from '../user/user.entity.js';
import { UserNode } from '../user/user.node.js';
import { VerificationService } from './verification.service.js';

@InputType()
export class VerifyEmailInput {
  @Field() token!: string;
}

@Resolver()
export class VerificationWebservices {
  constructor(private readonly verifications: VerificationService) {}

  @LysMutation(() => OutcomeNode, {
    public: true,
    licensed: false,
    description: "Verifies an address, with its link's token.",
  })
  async verifyEmail(@Ctx() ctx: Context, @Args('inputs') { token }: VerifyEmailInput): Promise<OutcomeNode> {
    await this.verifications.verify(ctx, token);
    return succeeded('The address is verified.');
  }

  @LysEdition(UserNode, {
    accessLevels: [OWNER, ROLE],
    licensed: false,
    description: 'Sends a user a new link to verify their address.',
  })
  sendEmailVerification(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    return this.verifications.send(ctx, id);
  }
}
