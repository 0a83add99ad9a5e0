import {
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysQuery,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
} from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import type { WebhookEndpoint } from './endpoint.entity.js';
import { CreateWebhookEndpointInput, UpdateWebhookEndpointInput } from './endpoint.inputs.js';
import { WebhookEndpointNode, WebhookEventTypeNode } from './endpoint.node.js';
import { WebhookEndpointService } from './endpoint.service.js';

const member = { accessLevels: [ORGANIZATION_ROLE], licensed: false };
const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@GivesWay()
@Resolver()
export class EndpointWebservices {
  constructor(private readonly endpoints: WebhookEndpointService) {}

  @LysQuery(() => [WebhookEventTypeNode], {
    ...member,
    description: 'Lists the events that the caller may subscribe to.',
  })
  allWebhookEventTypes(@Ctx() ctx: Context): Promise<WebhookEventTypeNode[]> {
    return this.endpoints.eventTypesFor(ctx);
  }

  @LysConnection(WebhookEndpointNode, { ...org, description: "Lists a client's endpoints, newest first." })
  allWebhookEndpoints(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Query<WebhookEndpoint> {
    return this.endpoints.query(ctx).whereGiven({ clientId }).orderBy('id', 'desc');
  }

  @LysCreation(WebhookEndpointNode, {
    ...member,
    transaction: false,
    description: "Registers a URL for some events, which are read with the caller's rights.",
  })
  createWebhookEndpoint(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: CreateWebhookEndpointInput,
  ): Promise<WebhookEndpoint> {
    return this.endpoints.register(ctx, inputs);
  }

  @LysEdition(WebhookEndpointNode, {
    ...member,
    transaction: false,
    description:
      "Changes, pauses or resumes an endpoint. Except for a pause, its events are then read with the caller's rights.",
  })
  updateWebhookEndpoint(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateWebhookEndpointInput,
  ): Promise<WebhookEndpoint> {
    return this.endpoints.edit(ctx, id, inputs);
  }

  @LysEdition(WebhookEndpointNode, {
    ...member,
    description: 'Gives an endpoint a new secret. The old one signs too for a day.',
  })
  rotateWebhookSecret(@Ctx() ctx: Context, @IdArg() id: string): Promise<WebhookEndpoint> {
    return this.endpoints.rotateSecret(ctx, id);
  }

  @LysDeletion(WebhookEndpointNode, { ...org, description: 'Deletes an endpoint, with its deliveries.' })
  deleteWebhookEndpoint(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.endpoints.remove(ctx, id);
  }
}
