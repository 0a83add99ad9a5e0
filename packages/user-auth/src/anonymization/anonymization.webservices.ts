import {
  Context,
  Ctx,
  Database,
  IdArg,
  INTERNAL_SERVICE,
  LysConnection,
  LysMutation,
  type Query,
} from '@lys/core';
import { Args, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { IsNull, MoreThanOrEqual, Not } from 'typeorm';
import { OutcomeNode, succeeded } from '../outcome.node.js';
import { User, UserPrivateData } from '../user/user.entity.js';
import { AnonymizeUserInput } from '../user/user.inputs.js';
import { UserNode } from '../user/user.node.js';
import { AnonymizationService } from './anonymization.service.js';

@Resolver()
export class AnonymizationWebservices {
  constructor(
    private readonly anonymizations: AnonymizationService,
    private readonly database: Database,
  ) {}

  @LysConnection(UserNode, {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    orderBy: ['createdAt'],
    description: 'Lists the anonymized users, so that other services can erase their share.',
  })
  anonymizedUsers(@Ctx() ctx: Context, @Args('since', { nullable: true }) since?: Date): Query<User> {
    return this.database
      .query(ctx, User)
      .where({ privateData: { anonymizedAt: since ? MoreThanOrEqual(since) : Not(IsNull()) } });
  }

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

@Resolver(() => UserNode)
export class AnonymizationFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => Date, { nullable: true })
  async anonymizedAt(@Ctx() ctx: Context, @Parent() { id }: User): Promise<Date | null | undefined> {
    return (await this.database.load(ctx, UserPrivateData, 'userId', id))[0]?.anonymizedAt;
  }
}
