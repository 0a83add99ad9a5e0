import { Context, Ctx, Database, LysConnection, type Query } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { Log } from './log.entity.js';
import { LogNode } from './log.node.js';

@Resolver()
export class LogWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(LogNode, {
    orderBy: ['createdAt'],
    licensed: false,
    description: 'Lists unexpected errors, newest first.',
  })
  allLogs(
    @Ctx() ctx: Context,
    @Args('startDate', { nullable: true }) startDate?: Date,
    @Args('endDate', { nullable: true }) endDate?: Date,
    @Args('fileName', { nullable: true }) fileName?: string,
    @Args('requestId', { nullable: true }) requestId?: string,
  ): Query<Log> {
    return this.database
      .query(ctx, Log)
      .createdBetween(startDate, endDate)
      .contains('fileName', fileName)
      .whereGiven({ requestId })
      .orderBy('createdAt', 'desc');
  }
}
