import { Context, Ctx, INTERNAL_SERVICE, LysMutation } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { DispatchArgs } from './dispatch.inputs.js';
import { DispatchNode } from './dispatch.node.js';
import { NotificationService } from './notification.service.js';

@Resolver()
export class DispatchWebservices {
  constructor(private readonly notifications: NotificationService) {}

  @LysMutation(() => DispatchNode, {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    description: 'Tells users of an event.',
  })
  async dispatchNotificationBatch(@Ctx() ctx: Context, @Args() args: DispatchArgs): Promise<DispatchNode> {
    return DispatchNode.of(await this.notifications.dispatch(ctx, args.toNotice()));
  }
}
