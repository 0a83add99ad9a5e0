import { IdField } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { UserNode } from '@lys/user-auth';
import { ArgsType, Field } from '@nestjs/graphql';
import { IsIn, IsOptional, MaxLength } from 'class-validator';
import { ACTOR_KINDS } from './audit-event.entity.js';

@ArgsType()
export class AuditFilterArgs {
  @IdField(() => ClientNode, { nullable: true }) clientId?: string;

  @Field({ nullable: true, description: 'One type, such as member.added, or a family, such as member.' })
  @IsOptional()
  @MaxLength(100)
  type?: string;

  @Field({ nullable: true }) @IsOptional() @IsIn(ACTOR_KINDS) actorKind?: string;
  @IdField(() => UserNode, { nullable: true }) actorId?: string;
  @IdField(() => UserNode, { nullable: true, description: 'The member that it is about.' }) userId?: string;
  @Field({ nullable: true, description: 'In addresses and details.' }) search?: string;
  @Field(() => Date, { nullable: true }) startDate?: Date;
  @Field(() => Date, { nullable: true }) endDate?: Date;
}
