import { CONNECTED, Context, Ctx, LysQuery } from '@lys/core';
import { Resolver } from '@nestjs/graphql';
import type { User } from './user.entity.js';
import { UserNode } from './user.node.js';
import { UserService } from './user.service.js';

@Resolver()
export class UserWebservices {
  constructor(private readonly users: UserService) {}

  @LysQuery(() => UserNode, {
    public: true,
    accessLevels: [CONNECTED],
    licensed: false,
    nullable: true,
    description: 'The signed-in user, or null.',
  })
  connectedUser(@Ctx() ctx: Context): Promise<User> | null {
    return ctx.caller.kind === 'user' ? this.users.get(ctx, ctx.userId) : null;
  }
}
