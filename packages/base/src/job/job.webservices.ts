import {
  Context,
  Ctx,
  Database,
  IdArg,
  JobRecord,
  Jobs,
  type JobStatus,
  LysConnection,
  LysEdition,
  type Query,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { JobNode } from './job.node.js';

@Resolver()
export class JobWebservices {
  constructor(
    private readonly jobs: Jobs,
    private readonly database: Database,
  ) {}

  @LysConnection(JobNode, { licensed: false, description: 'Lists jobs, newest first.' })
  allJobs(
    @Ctx() ctx: Context,
    @Args('statusId', { type: () => String, nullable: true }) statusId?: JobStatus,
    @Args('name', { nullable: true }) name?: string,
  ): Query<JobRecord> {
    return this.database.query(ctx, JobRecord).whereGiven({ statusId, name }).orderBy('id', 'desc');
  }

  @LysEdition(JobNode, {
    licensed: false,
    description: 'Runs a failed job again, with the scope that it had.',
  })
  retryJob(@Ctx() ctx: Context, @IdArg() id: string): Promise<JobRecord> {
    return this.jobs.retry(ctx, id);
  }
}
