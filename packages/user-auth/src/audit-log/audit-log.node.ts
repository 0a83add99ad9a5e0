import { EntityNode, ParametricNode } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';
import { UserNode } from '../user/user.node.js';
import { UserAuditLog, UserAuditLogType } from './audit-log.entity.js';

@ObjectType()
export class UserAuditLogTypeNode extends ParametricNode(UserAuditLogType) {}

@ObjectType()
export class UserAuditLogNode extends EntityNode(UserAuditLog) {
  @Field() message!: string;
  @Field(() => Date, { nullable: true }) deletedAt?: Date;
  @Field({ nullable: true }) targetUser?: UserNode;
  @Field({ nullable: true }) authorUser?: UserNode;
  @Field() logType!: UserAuditLogTypeNode;
}
