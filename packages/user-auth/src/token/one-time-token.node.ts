import { EntityNode } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';
import { UserNode } from '../user/user.node.js';
import { UserOneTimeToken } from './one-time-token.entity.js';

@ObjectType()
export class UserOneTimeTokenNode extends EntityNode(UserOneTimeToken) {
  @Field({
    description: 'password_reset, email_verification, activation, email_change or email_change_undo.',
  })
  typeId!: string;
  @Field({ description: 'pending, used or revoked.' }) statusId!: string;
  @Field(() => Date) expiresAt!: Date;
  @Field(() => Date, { nullable: true }) usedAt?: Date;
  @Field() user!: UserNode;
}
