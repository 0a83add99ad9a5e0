import { Context, Ctx, IdArg, LysConnection, type Query } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { UserNode } from '../user/user.node.js';
import type { TokenType, UserOneTimeToken } from './one-time-token.entity.js';
import { UserOneTimeTokenNode } from './one-time-token.node.js';
import { OneTimeTokenService } from './one-time-token.service.js';

@Resolver()
export class OneTimeTokenWebservices {
  constructor(private readonly tokens: OneTimeTokenService) {}

  @LysConnection(UserOneTimeTokenNode, {
    licensed: false,
    // Ids ascend with time, and have an index.
    orderByPaths: { createdAt: 'id' },
    description: 'Lists the links that were sent, newest first, without their tokens.',
  })
  allUserOneTimeTokens(
    @Ctx() ctx: Context,
    @Args('statusId', { nullable: true }) statusId?: string,
    @Args('typeId', { nullable: true }) typeId?: string,
    @IdArg('userId', () => UserNode, { nullable: true, bare: true }) userId?: string,
    @Args('startDate', { nullable: true }) startDate?: Date,
    @Args('endDate', { nullable: true }) endDate?: Date,
  ): Query<UserOneTimeToken> {
    const codes = {
      statusId: statusId?.toLowerCase() as UserOneTimeToken['statusId'],
      typeId: typeId?.toLowerCase() as TokenType,
    };
    return this.tokens
      .query(ctx)
      .whereGiven({ ...codes, userId })
      .createdBetween(startDate, endDate)
      .orderBy('id', 'desc');
  }
}
