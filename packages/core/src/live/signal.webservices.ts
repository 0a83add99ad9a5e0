import { Args, Field, ObjectType, Resolver } from '@nestjs/graphql';
import { Context } from '../access/context.js';
import { CONNECTED, ORGANIZATION_ROLE, ROLE } from '../access/webservice.js';
import { Ctx } from '../graphql/execution/request-state.js';
import { Json } from '../graphql/schema/scalars.js';
import { LysSubscription } from '../graphql/schema/webservices/decorators.js';
import { type Signal, Signals } from './signals.js';

@ObjectType()
export class SignalNode {
  @Field(() => String) channel!: string;
  @Field(() => String) signal!: string;
  @Field(() => Json, { nullable: true }) params!: unknown;
}

@Resolver()
export class SignalWebservices {
  constructor(private readonly source: Signals) {}

  @LysSubscription(() => SignalNode, {
    accessLevels: [CONNECTED, ORGANIZATION_ROLE, ROLE],
    licensed: false,
    description: "A channel's signals, by default the caller's own. GET /sse/signals gives the same.",
  })
  signals(
    @Ctx() ctx: Context,
    @Args('channel', { type: () => String, nullable: true }) channel?: string | null,
  ): AsyncIterableIterator<Signal> {
    return this.source.listen(ctx, channel ?? `user:${ctx.userId}`);
  }
}
