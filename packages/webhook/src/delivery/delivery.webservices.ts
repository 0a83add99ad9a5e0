import {
  Context,
  Ctx,
  Database,
  GivesWay,
  IdArg,
  LysConnection,
  LysEdition,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { WebhookEndpointNode } from '../endpoint/endpoint.node.js';
import { DeliveryQueue } from './delivery-queue.js';
import { WebhookDelivery } from './delivery.entity.js';
import { WebhookDeliveryNode } from './delivery.node.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@GivesWay()
@Resolver()
export class DeliveryWebservices {
  constructor(
    private readonly queue: DeliveryQueue,
    private readonly database: Database,
  ) {}

  @LysConnection(WebhookDeliveryNode, { ...org, description: 'Lists deliveries, newest first.' })
  allWebhookDeliveries(
    @Ctx() ctx: Context,
    @IdArg('endpointId', () => WebhookEndpointNode, { nullable: true }) endpointId?: string,
    @Args('eventType', { nullable: true }) eventType?: string,
    @Args('status', { type: () => String, nullable: true }) status?: WebhookDelivery['status'],
  ): Query<WebhookDelivery> {
    return this.database
      .query(ctx, WebhookDelivery)
      .whereGiven({ endpointId, eventType, status })
      .orderBy('id', 'desc');
  }

  @LysEdition(WebhookDeliveryNode, {
    ...org,
    description: 'Sends a delivery again now, with the same id and body.',
  })
  retryWebhookDelivery(@Ctx() ctx: Context, @IdArg() id: string): Promise<WebhookDelivery> {
    return this.queue.replay(ctx, id);
  }
}
