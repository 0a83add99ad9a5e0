import { Context, Ctx, INTERNAL_SERVICE, Json, LysError, LysMutation } from '@lys/core';
import { DispatchArgs, DispatchNode, NotificationService } from '@lys/user-auth';
import { Args, ArgsType, Field, Resolver } from '@nestjs/graphql';
import { IsObject, IsOptional, isUUID } from 'class-validator';

@ArgsType()
export class ClientDispatchArgs extends DispatchArgs {
  @Field(() => Json, { nullable: true, description: '{ client_ids: [uuid] }' })
  @IsOptional()
  @IsObject()
  organizationData?: { client_ids?: unknown } | null;
}

@Resolver()
export class ClientNotificationWebservices {
  constructor(private readonly notifications: NotificationService) {}

  @LysMutation(() => DispatchNode, {
    replaces: true,
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    description: 'Tells users, and the members of some clients, of an event.',
  })
  async dispatchNotificationBatch(
    @Ctx() ctx: Context,
    @Args() args: ClientDispatchArgs,
  ): Promise<DispatchNode> {
    const { client_ids: clientIds = [], ...unknown } = args.organizationData ?? {};
    if (
      Object.keys(unknown).length > 0 ||
      !Array.isArray(clientIds) ||
      !clientIds.every((id) => isUUID(id))
    ) {
      throw LysError.at('organizationData', 'must be { client_ids: [uuid] }');
    }
    return DispatchNode.of(
      await this.notifications.dispatch(ctx, { ...args.toNotice(), clientIds: clientIds as string[] }),
    );
  }
}
