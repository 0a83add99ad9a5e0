import { Callers, Clock, Context, Database, type JobRun, OnJob } from '@lys/core';
import { ClientService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { EndpointHealth } from '../endpoint/endpoint-health.js';
import { subscriberOf, WebhookEndpoint } from '../endpoint/endpoint.entity.js';
import { EventCatalog, isRefusal } from '../event/event-catalog.js';
import { Payloads, type Unsent } from '../event/payloads.js';
import { type Answer, Courier } from '../sending/courier.js';
import { SigningSecrets } from '../sending/signing-secrets.js';
import { WebhookSettings } from '../webhook-settings.js';
import { deliveryJob, DeliveryQueue, inJob, Turn } from './delivery-queue.js';
import { WebhookDelivery } from './delivery.entity.js';

const ATTEMPTS_LOGGED = 20;

/** What there is to send, or why there is nothing. */
type Reading = { readonly body: string } | Unsent | { readonly pause: string };

/** Makes one attempt at a delivery, and acts on how it went. */
@Injectable()
export class DeliveryWorker {
  constructor(
    private readonly catalog: EventCatalog,
    private readonly payloads: Payloads,
    private readonly secrets: SigningSecrets,
    private readonly courier: Courier,
    private readonly queue: DeliveryQueue,
    private readonly health: EndpointHealth,
    private readonly clients: ClientService,
    private readonly callers: Callers,
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: WebhookSettings,
  ) {}

  @OnJob(deliveryJob)
  async deliver(_ctx: Context, { deliveryId: id, turn }: Turn, { signal }: JobRun): Promise<void> {
    const [ctx, { database }] = [inJob(), this];
    const due = database.query(ctx, WebhookDelivery).where({ id, turn, status: 'PENDING' });
    const delivery = await due.addSelect('rowId').first();
    const endpoint =
      delivery &&
      (await database
        .query(ctx, WebhookEndpoint)
        .withId(delivery.endpointId)
        .addSelect('sealedSecrets')
        .first());
    if (!endpoint) return;
    if (endpoint.pausedAt || (await this.clients.isClosed(ctx, endpoint.clientId))) {
      await due.updateAll({ nextAttemptAt: null });
      return;
    }

    const reading = await this.read(ctx, delivery, endpoint);
    if ('pause' in reading) return this.hold(ctx, delivery, endpoint, reading.pause);
    if ('error' in reading)
      return this.log(ctx, delivery, reading.status, { error: reading.error, milliseconds: 0 });
    const headers = this.secrets.headersFor(endpoint.sealedSecrets, id, reading.body);
    if (!headers)
      return this.hold(ctx, delivery, endpoint, 'Its secret can no longer be read. Give it a new one.');
    await this.conclude(
      ctx,
      delivery,
      endpoint,
      await this.courier.post(endpoint.url, headers, reading.body, signal),
    );
  }

  /** The subscriber's right is asked at each attempt. The body is read once, so that each sends the same. */
  private async read(ctx: Context, delivery: WebhookDelivery, endpoint: WebhookEndpoint): Promise<Reading> {
    const { id, eventType: type, createdAt: timestamp, rowId } = delivery;
    const { subscriberId: readerId, subscriberSession: readerSession } = endpoint;
    const event = this.catalog.find(type);
    if (!event || !endpoint.eventTypes.includes(type))
      return { status: 'SKIPPED', error: `The endpoint no longer gets ${type}.` };
    let subscriber: Context;
    try {
      subscriber = await this.callers.contextOf(ctx, subscriberOf(endpoint));
      await this.catalog.authorize(subscriber, endpoint.clientId, event);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return { pause: `Whoever set it up may no longer read ${type} (${error.code}).` };
    }
    if (delivery.body && delivery.readerId === readerId && delivery.readerSession === readerSession)
      return { body: delivery.body };

    const read = await this.payloads.read(subscriber, event, rowId);
    if ('error' in read) return read;
    const body = JSON.stringify({ type, timestamp, data: read.data });
    await this.database.query(ctx, WebhookDelivery).withId(id).updateAll({ body, readerId, readerSession });
    return { body };
  }

  /** If the endpoint was edited meanwhile, its new state deserves an attempt. If it was paused, that one only waits. */
  private async hold(
    ctx: Context,
    delivery: WebhookDelivery,
    endpoint: WebhookEndpoint,
    reason: string,
  ): Promise<void> {
    if (!(await this.health.pause(ctx, endpoint, reason)))
      await this.queue.schedule(ctx, delivery, delivery.failures, 0);
  }

  private conclude(
    ctx: Context,
    delivery: WebhookDelivery,
    endpoint: WebhookEndpoint,
    { retryAfter = 0, ...answer }: Answer,
  ): Promise<void> {
    const { failures, attempts } = delivery;
    const wait = this.settings.options.retrySeconds[failures];
    return this.database.transaction(ctx, async (ctx) => {
      await this.health.note(ctx, endpoint, !answer.error);
      if (!answer.error) return this.log(ctx, delivery, 'DELIVERED', answer);
      const isGone = answer.statusCode === 410;
      await this.log(ctx, delivery, wait === undefined && !isGone ? 'FAILED' : 'PENDING', answer);
      if (isGone) return this.hold(ctx, delivery, endpoint, 'It answered 410 Gone.');
      // The spread keeps the deliveries of one outage from all coming back at once.
      if (wait !== undefined)
        return this.queue.schedule(
          ctx,
          delivery,
          failures + 1,
          Math.max(Math.floor(wait * (1 + Math.random() / 10)), retryAfter),
        );
      // One event that it cannot digest is no reason to pause an endpoint that takes the others.
      const firstFailure = attempts[Math.max(0, attempts.length - failures)]?.at;
      const hasSucceededSince =
        firstFailure && (!endpoint.failingSince || endpoint.failingSince > new Date(firstFailure));
      if (!hasSucceededSince) await this.health.pause(ctx, endpoint, `It keeps failing. ${answer.error}`);
    });
  }

  private async log(
    ctx: Context,
    { id, turn, attempts }: WebhookDelivery,
    status: WebhookDelivery['status'],
    answer: Answer,
  ): Promise<void> {
    const logged = [...attempts, { at: this.clock.date().toISOString(), ...answer }].slice(-ATTEMPTS_LOGGED);
    await this.database
      .query(ctx, WebhookDelivery)
      .where({ id, turn })
      .updateAll({ status, attempts: logged, nextAttemptAt: null });
  }
}
