import { Context, Ctx, Database, IdArg } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { User, UserNode } from '@lys/user-auth';
import { Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { Seat } from './seat.entity.js';

@Resolver(() => UserNode)
export class SeatFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => Boolean, { description: "Whether the user has a seat in their client's subscription." })
  async isLicensed(
    @Ctx() ctx: Context,
    @Parent() user: User,
    @IdArg('clientId', () => ClientNode, { nullable: true }) named?: string,
  ): Promise<boolean> {
    const clientId = named ?? (ctx.scope.all ? undefined : ctx.clientId);
    const seats = await this.database.load(ctx, Seat, 'userId', user.id);
    return seats.some((seat) => !clientId || seat.clientId === clientId);
  }
}
