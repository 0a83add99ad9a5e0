import { type Context, Database, GivesWay, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { DeliveryQueue } from './delivery/delivery-queue.js';
import { WebhookEndpoint } from './endpoint/endpoint.entity.js';
import { EventCatalog } from './event/event-catalog.js';
import type { WebhookEvent } from './event/webhook-event.js';

/**
 * Sends events to the endpoints that have subscribed to them.
 *
 * ```ts
 * await this.webhooks.send(ctx, ticketClosed, ticket);
 * ```
 */
@Injectable()
@GivesWay()
export class Webhooks {
  /** @internal */
  constructor(
    private readonly catalog: EventCatalog,
    private readonly queue: DeliveryQueue,
    private readonly database: Database,
  ) {}

  /** It leaves once the caller's transaction has committed. A row with no `clientId` is of the client that they act in. */
  async send(
    ctx: Context,
    event: WebhookEvent,
    row: { readonly id: string; readonly clientId?: string | null },
  ): Promise<void> {
    if (!this.catalog.has(event))
      throw new Error(
        `The webhook event ${event.type} is not offered. List it in an app: providers: [WebhookEvents(event)].`,
      );
    // A row whose client is null is shared, or a user's own, and so no client's news.
    if (row.clientId === null) return;
    const clientId = row.clientId ?? (ctx.scope.all ? undefined : ctx.clientId);
    if (!clientId)
      throw LysError.at(
        'clientId',
        `is required to send ${event.type}, since the caller acts in no one client`,
      );
    if (clientId !== ctx.clientId) ctx.forClient(clientId);

    const system = ctx.asSystem('whoever causes an event need not see the endpoints');
    const endpoints = await this.database.query(system, WebhookEndpoint).where({ clientId }).many();
    for (const endpoint of endpoints.filter(({ eventTypes }) => eventTypes.includes(event.type)))
      await this.queue.add(system, endpoint, event.type, row.id);
  }
}
