import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { DeliveryQueue } from './delivery/delivery-queue.js';
import { DeliveryWorker } from './delivery/delivery-worker.js';
import { WebhookDelivery } from './delivery/delivery.entity.js';
import { WebhookDeliveryFields, WebhookDeliveryNode } from './delivery/delivery.node.js';
import { DeliveryWebservices } from './delivery/delivery.webservices.js';
import { EndpointHealth } from './endpoint/endpoint-health.js';
import { WebhookEndpoint } from './endpoint/endpoint.entity.js';
import { WebhookEndpointFields, WebhookEndpointNode } from './endpoint/endpoint.node.js';
import { WebhookEndpointService } from './endpoint/endpoint.service.js';
import { EndpointWebservices } from './endpoint/endpoint.webservices.js';
import { EventCatalog } from './event/event-catalog.js';
import { MemberEvents } from './event/member-events.js';
import { Payloads } from './event/payloads.js';
import { createWebhooks } from './migrations/0001-create-webhooks.js';
import { Courier } from './sending/courier.js';
import { SigningSecrets } from './sending/signing-secrets.js';
import { type WebhookOptions, WebhookSettings } from './webhook-settings.js';
import { WebhookUpkeep } from './webhook-upkeep.js';
import { WebhookNotificationFixtures, WebhookRoles } from './webhook.fixtures.js';
import { Webhooks } from './webhooks.js';

/** Tells a client's own servers what happens in it. */
@LysApp({
  name: 'webhook',
  requires: [OrganizationModule],
  entities: [WebhookEndpoint, WebhookDelivery],
  services: [Webhooks, WebhookEndpointService],
  fixtures: [WebhookRoles, WebhookNotificationFixtures],
  nodes: [WebhookEndpointNode, WebhookEndpointFields, WebhookDeliveryNode, WebhookDeliveryFields],
  webservices: [EndpointWebservices, DeliveryWebservices],
  providers: [
    ...[EventCatalog, MemberEvents, Payloads, DeliveryQueue, DeliveryWorker, EndpointHealth],
    ...[Courier, SigningSecrets, WebhookUpkeep],
    { provide: WebhookSettings, useValue: new WebhookSettings({}) },
  ],
  migrations: [createWebhooks],
})
@GivesWay()
export class WebhookModule {
  static forRoot(options: WebhookOptions = {}): DynamicModule {
    return WebhookModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<WebhookOptions>): DynamicModule {
    return withOptions(WebhookModule, WebhookSettings, options);
  }
}
