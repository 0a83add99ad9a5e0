import {
  Callers,
  Clock,
  type Context,
  EntityService,
  Events,
  GivesWay,
  LysError,
  type Values,
} from '@lys/core';
import { Client, ClientActivity } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { DeliveryQueue } from '../delivery/delivery-queue.js';
import { EventCatalog } from '../event/event-catalog.js';
import { SigningSecrets } from '../sending/signing-secrets.js';
import { WebhookSettings } from '../webhook-settings.js';
import { hostOf, WebhookEndpoint } from './endpoint.entity.js';
import type { CreateWebhookEndpointInput, UpdateWebhookEndpointInput } from './endpoint.inputs.js';
import type { WebhookEventTypeNode } from './endpoint.node.js';

type WithSecret = WebhookEndpoint & { secret: string };

const system = (ctx: Context): Context => ctx.asSystem('only this service writes endpoints');

/** Registers and changes endpoints. `register` and `edit` ask the DNS, so call them outside a transaction. */
@Injectable()
@GivesWay()
export class WebhookEndpointService extends EntityService(WebhookEndpoint) {
  constructor(
    private readonly catalog: EventCatalog,
    private readonly secrets: SigningSecrets,
    private readonly queue: DeliveryQueue,
    private readonly callers: Callers,
    private readonly events: Events,
    private readonly clock: Clock,
    private readonly settings: WebhookSettings,
  ) {
    super();
  }

  async eventTypesFor(ctx: Context): Promise<WebhookEventTypeNode[]> {
    const offered = [];
    for (const event of this.catalog.all) {
      const { description, fields = 'id' } = event.options;
      if (await this.catalog.allows(ctx, ctx.clientId ?? '', event))
        offered.push({ type: event.type, description, fields });
    }
    return offered;
  }

  async register(ctx: Context, given: CreateWebhookEndpointInput): Promise<WithSecret> {
    const { clientId, ...subscriber } = this.subscriberIn(ctx);
    const eventTypes = await this.checkEvents(ctx, clientId, given.eventTypes);
    const url = await this.settings.guard.checkUrl(given.url);
    const { secret, sealedSecrets } = this.secrets.next();
    return this.database.transaction(ctx, async (ctx) => {
      const { maxPerClient } = this.settings.options;
      await this.database.query(ctx, Client).withId(clientId).forUpdate().one();
      if ((await this.query(ctx).where({ clientId }).count()) >= maxPerClient)
        throw new LysError('CONFLICT', `A client has ${maxPerClient} endpoints at most. Delete one first.`);
      const endpoint = await this.create(system(ctx), {
        clientId,
        url,
        eventTypes,
        sealedSecrets,
        ...subscriber,
      });
      return Object.assign(await this.announce(ctx, 'created', endpoint), { secret });
    });
  }

  /** Unless they only pause it, the caller becomes its subscriber. Nobody so gets what another's rights can read. */
  async edit(
    ctx: Context,
    id: string,
    { url, eventTypes, paused }: UpdateWebhookEndpointInput,
  ): Promise<WebhookEndpoint> {
    const before = await this.get(ctx, id);
    const changes: Values<WebhookEndpoint> = {};
    if (typeof url === 'string' || eventTypes || paused === false) {
      const kept = before.eventTypes.filter((type) => this.catalog.find(type));
      Object.assign(changes, this.subscriberIn(ctx, before.clientId), {
        eventTypes: await this.checkEvents(ctx, before.clientId, eventTypes ?? kept),
        url: typeof url === 'string' ? await this.settings.guard.checkUrl(url) : before.url,
      });
    }
    if (paused)
      Object.assign(changes, { pausedAt: this.clock.date(), pauseReason: 'It was paused by hand.' });
    if (paused === false) Object.assign(changes, { pausedAt: null, pauseReason: null, failingSince: null });
    return this.database.transaction(ctx, async (ctx) => {
      const endpoint = await this.update(system(ctx), id, changes);
      if (paused === false) await this.queue.resume(system(ctx), endpoint);
      return this.announce(ctx, 'updated', endpoint);
    });
  }

  /** The old secret signs too for a day, so that the receiver can change over. */
  rotateSecret(ctx: Context, id: string): Promise<WithSecret> {
    return this.database.transaction(ctx, async (ctx) => {
      const before = await this.query(ctx).withId(id).addSelect('sealedSecrets').forUpdate().one();
      const { secret, sealedSecrets } = this.secrets.next(before.sealedSecrets);
      const endpoint = await this.update(system(ctx), id, { sealedSecrets });
      return Object.assign(await this.announce(ctx, 'secret_rotated', endpoint), { secret });
    });
  }

  /** Its deliveries go with it. */
  remove(ctx: Context, id: string): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      await this.announce(ctx, 'deleted', await this.get(ctx, id));
      await this.delete(system(ctx), id);
    });
  }

  /** With the rights that payloads will be read with, which are none that the caller has as staff. */
  private async checkEvents(ctx: Context, clientId: string, types: readonly string[]): Promise<string[]> {
    const member = await this.callers.contextOf(ctx, { ...this.callers.referenceTo(ctx), clientId });
    return this.catalog.check(member, clientId, types);
  }

  private subscriberIn(
    ctx: Context,
    wanted?: string,
  ): Pick<WebhookEndpoint, 'clientId' | 'subscriberId' | 'subscriberSession'> {
    const clientId = ctx.caller.kind === 'user' ? ctx.caller.grants.clients[0]?.id : undefined;
    if (!clientId || (wanted && wanted !== clientId))
      throw new LysError(
        'PERMISSION_DENIED',
        'An endpoint is set up by a member, in the client that they act in.',
      );
    const { userId, sessionId } = this.callers.referenceTo(ctx);
    return { clientId, subscriberId: userId, subscriberSession: sessionId };
  }

  private async announce(ctx: Context, action: string, endpoint: WebhookEndpoint): Promise<WebhookEndpoint> {
    const { id: endpointId, clientId, url, eventTypes, pausedAt } = endpoint;
    const details = { endpointId, host: hostOf(url), eventTypes, paused: !!pausedAt };
    await this.events.emit(ctx, new ClientActivity(clientId, `webhook_endpoint.${action}`, details));
    return endpoint;
  }
}
