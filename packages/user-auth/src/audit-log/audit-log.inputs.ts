import { IdField } from '@lys/core';
import { ArgsType, Field, InputType } from '@nestjs/graphql';
import { Matches, MaxLength } from 'class-validator';
import { UserNode } from '../user/user.node.js';

@InputType()
export class UpdateUserAuditLogInput {
  @Field() @Matches(/\S/, { message: 'message must not be blank' }) @MaxLength(10_000) message!: string;
}

@InputType()
export class CreateUserObservationInput extends UpdateUserAuditLogInput {
  @IdField(() => UserNode) targetUserId!: string;
}

@ArgsType()
export class AuditLogArgs {
  @Field({ nullable: true }) logTypeCode?: string;
  @Field({ nullable: true }) emailSearch?: string;
  @Field({ nullable: true, description: 'Whose address to search: author or target. By default either.' })
  userFilter?: string;
  @Field({ nullable: true }) includeDeleted?: boolean;
}
