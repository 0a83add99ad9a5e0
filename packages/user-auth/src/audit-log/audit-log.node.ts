import { Context, Ctx, Database, EntityNode, ParametricNode } from '@lys/core';
import { Field, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { staffIdOf } from '../user/staff.js';
import type { User } from '../user/user.entity.js';
import { UserNode } from '../user/user.node.js';
import { UserAuditLog, UserAuditLogType } from './audit-log.entity.js';

@ObjectType()
export class UserAuditLogTypeNode extends ParametricNode(UserAuditLogType) {}

@ObjectType()
export class UserAuditLogNode extends EntityNode(UserAuditLog) {
  @Field() message!: string;
  @Field(() => Date, { nullable: true }) deletedAt?: Date;
  @Field({ nullable: true }) targetUser?: UserNode;
  @Field({ nullable: true, description: 'Null for staff if it is a super user.' }) authorUser?: UserNode;
  @Field() logType!: UserAuditLogTypeNode;
}

@Resolver(() => UserAuditLogNode)
export class AuditLogFields {
  constructor(private readonly database: Database) {}

  @ResolveField()
  async authorUser(@Ctx() ctx: Context, @Parent() entry: UserAuditLog): Promise<User | null> {
    const author = await this.database.related(ctx, UserAuditLog, entry, 'authorUser');
    return author?.isSuperUser && staffIdOf(ctx) ? null : author;
  }
}
