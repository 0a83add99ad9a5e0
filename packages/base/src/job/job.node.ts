import { EntityNode, JobRecord } from '@lys/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';

@ObjectType({ description: 'A job. Its payload is never shown.' })
export class JobNode extends EntityNode(JobRecord) {
  @Field() name!: string;
  @Field({ description: 'PENDING, RUNNING, COMPLETED or FAILED.' }) statusId!: string;
  @Field(() => Int) attempts!: number;
  @Field(() => Int, { description: 'From 0 to 100.' }) progress!: number;
  @Field({ nullable: true, description: 'Why its last attempt failed.' }) error?: string;
  @Field({ description: 'The request that queued it.' }) requestId!: string;
  @Field(() => Date, { nullable: true, description: 'When it is next due.' }) runAt?: Date;
  @Field(() => Date, { nullable: true, description: 'The start of its last attempt.' }) startedAt?: Date;
  @Field(() => Date, { nullable: true }) finishedAt?: Date;
}
