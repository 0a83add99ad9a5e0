import { Json, toGlobalId } from '@lys/core';
import { Field, ID, Int, ObjectType } from '@nestjs/graphql';
import type { NotificationType } from './notification.entity.js';
import { NotificationTypeNode } from './notification.node.js';
import type { Dispatch } from './notification.service.js';

/** The answer of a webservice that sends a notification. */
@ObjectType()
export class DispatchNode {
  @Field() success: boolean = true;
  @Field() message: string;
  @Field(() => Int) recipientCount: number;

  @Field(() => ID, { nullable: true, description: "The batch's, like the fields that follow." }) id?: string;
  @Field(() => Date, { nullable: true }) createdAt?: Date;
  @Field(() => Date, { nullable: true }) updatedAt?: Date;
  @Field(() => Json, { nullable: true }) data?: unknown;
  @Field(() => NotificationTypeNode, { nullable: true }) type?: NotificationType;

  constructor(recipientCount: number) {
    this.message = `Users told: ${recipientCount}.`;
    this.recipientCount = recipientCount;
  }

  /** From what `NotificationService.dispatch` gives. */
  static of({ recipientCount, id, ...batch }: Dispatch): DispatchNode {
    return Object.assign(new DispatchNode(recipientCount), batch, {
      id: toGlobalId('NotificationBatchNode', id),
    });
  }
}
