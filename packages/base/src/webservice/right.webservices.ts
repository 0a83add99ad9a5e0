import { CONNECTED, Context, Ctx, GivesWay, LysQuery } from '@lys/core';
import { Field, ObjectType, Resolver } from '@nestjs/graphql';
import { WebserviceService } from './webservice.service.js';

@ObjectType()
@GivesWay()
class RightNode {
  @Field() code!: string;
  @Field() description!: string;
  @Field({ description: 'Whether the caller holds it.' }) isHeld!: boolean;
}

@GivesWay()
@Resolver()
export class RightWebservices {
  constructor(private readonly webservices: WebserviceService) {}

  @LysQuery(() => [RightNode], {
    accessLevels: [CONNECTED],
    licensed: false,
    description: 'Lists the rights that the rules ask about, and says which the caller holds.',
  })
  async allRights(@Ctx() ctx: Context): Promise<RightNode[]> {
    return (await this.webservices.allRights(ctx)).map((right) => ({ ...right, isHeld: ctx.holds(right) }));
  }
}
