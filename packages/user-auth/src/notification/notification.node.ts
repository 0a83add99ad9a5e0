import { EntityNode, Json, ParametricNode } from '@lys/core';
import { Field, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import {
  Notification,
  NotificationBatch,
  NotificationSeverity,
  NotificationType,
} from './notification.entity.js';

@ObjectType()
export class NotificationSeverityNode extends ParametricNode(NotificationSeverity) {}

@ObjectType()
export class NotificationTypeNode extends ParametricNode(NotificationType) {
  @Field() severityId!: string;
  @Field() severity!: NotificationSeverityNode;
}

@ObjectType()
export class NotificationBatchNode extends EntityNode(NotificationBatch) {
  @Field() type!: NotificationTypeNode;
}

@Resolver(() => NotificationBatchNode)
export class NotificationBatchFields {
  @ResolveField(() => Json, { nullable: true })
  data(@Parent() { json }: NotificationBatch): unknown {
    return JSON.parse(json);
  }
}

@ObjectType()
export class NotificationNode extends EntityNode(Notification) {
  @Field(() => ID) userId!: string;
  @Field() isRead!: boolean;
  @Field() batch!: NotificationBatchNode;
}

@ObjectType()
export class UnreadCountNode {
  @Field(() => Int) unreadCount!: number;
}
