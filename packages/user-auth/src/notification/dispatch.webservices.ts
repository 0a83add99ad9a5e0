import { Context, Ctx, IdField, INTERNAL_SERVICE, Json, LysMutation } from '@lys/core';
import { Args, ArgsType, Field, Int, ObjectType, Resolver } from '@nestjs/graphql';
import { IsObject, IsOptional, MaxLength } from 'class-validator';
import { UserNode } from '../user/user.node.js';
import type { Notice } from './notification-audience.js';
import { NotificationService } from './notification.service.js';

@ArgsType()
export class DispatchArgs {
  @Field() @MaxLength(255) typeId!: string;
  @Field(() => Json, { nullable: true }) @IsOptional() @IsObject() data?: object | null;
  @IdField(() => UserNode, { nullable: true, bare: true }) triggeredByUserId?: string | null;
  @IdField(() => UserNode, { nullable: true, bare: true, list: true }) additionalUserIds?: string[] | null;

  toNotice(): Notice {
    const { typeId, data, triggeredByUserId, additionalUserIds } = this;
    return { typeId, data, triggeredByUserId, userIds: additionalUserIds ?? [] };
  }
}

@ObjectType()
export class DispatchNode {
  @Field() success: boolean = true;
  @Field() message: string;
  @Field(() => Int) recipientCount: number;

  constructor(recipientCount: number) {
    this.message = `Users told: ${recipientCount}.`;
    this.recipientCount = recipientCount;
  }
}

@Resolver()
export class DispatchWebservices {
  constructor(private readonly notifications: NotificationService) {}

  @LysMutation(() => DispatchNode, {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    description: 'Tells users of an event.',
  })
  async dispatchNotificationBatch(@Ctx() ctx: Context, @Args() args: DispatchArgs): Promise<DispatchNode> {
    return new DispatchNode(await this.notifications.send(ctx, args.toNotice()));
  }
}
