import { Context, Ctx, EntityNode, GivesWay, Json } from '@lys/core';
import { Field, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { WebhookDelivery } from './delivery.entity.js';

@ObjectType()
@GivesWay()
export class WebhookDeliveryNode extends EntityNode(WebhookDelivery) {
  @Field(() => ID) endpointId!: string;
  @Field() eventType!: string;
  @Field({ description: 'PENDING, DELIVERED, FAILED, or SKIPPED if its subscriber could not read the row.' })
  status!: string;
  @Field(() => Date, { nullable: true }) nextAttemptAt?: Date;
}

@ObjectType()
@GivesWay()
export class WebhookAttemptNode {
  @Field() at!: Date;
  @Field(() => Int, { nullable: true }) statusCode?: number;
  @Field({ nullable: true }) error?: string;
  @Field(() => Int) milliseconds!: number;
}

@Resolver(() => WebhookDeliveryNode)
export class WebhookDeliveryFields {
  @ResolveField(() => String, { description: 'What the endpoint gets as webhook-id.' })
  webhookId(@Parent() { id }: WebhookDelivery): string {
    return id;
  }

  @ResolveField(() => [WebhookAttemptNode], { description: 'The last twenty, oldest first.' })
  attempts(@Parent() { attempts }: WebhookDelivery): WebhookAttemptNode[] {
    return attempts.map((attempt) => ({ ...attempt, at: new Date(attempt.at) }));
  }

  @ResolveField(() => Json, {
    nullable: true,
    description: 'Only for the member with whose rights it was read.',
  })
  payload(@Ctx() { caller }: Context, @Parent() { body, readerSession }: WebhookDelivery): unknown {
    // A key has less than its maker, whom the column's rule is about.
    const isWeaker = caller.kind === 'user' && caller.grants.delegated && caller.sessionId !== readerSession;
    return body && !isWeaker ? JSON.parse(body) : null;
  }
}
