import { EntityNode, GivesWay, toGlobalId } from '@lys/core';
import { Field, ID, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { WebhookEndpoint } from './endpoint.entity.js';

@ObjectType()
@GivesWay()
export class WebhookEndpointNode extends EntityNode(WebhookEndpoint) {
  @Field(() => ID) clientId!: string;
  @Field() url!: string;
  @Field(() => [String]) eventTypes!: string[];
  @Field(() => Date, { nullable: true }) failingSince?: Date;
  @Field(() => Date, { nullable: true }) pausedAt?: Date;
  @Field({ nullable: true }) pauseReason?: string;
}

@Resolver(() => WebhookEndpointNode)
export class WebhookEndpointFields {
  @ResolveField(() => String, {
    nullable: true,
    description: 'It signs the deliveries. It is shown only when it is made.',
  })
  secret(@Parent() { secret }: { secret?: string }): string | null {
    return secret ?? null;
  }

  @ResolveField(() => ID, { description: 'The member with whose rights payloads are read.' })
  subscriberId(@Parent() { subscriberId }: WebhookEndpoint): string {
    return toGlobalId('UserNode', subscriberId);
  }
}

@ObjectType()
@GivesWay()
export class WebhookEventTypeNode {
  @Field() type!: string;
  @Field({ nullable: true }) description?: string;
  @Field({ description: "What its payload's data holds, as a GraphQL selection." }) fields!: string;
}
