import { Clock, Context, Database, Job, Jobs, LysError, OnEvent, OnJob } from '@lys/core';
import { ClientRestored } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { IsInt, IsUUID } from 'class-validator';
import { IsNull } from 'typeorm';
import { WebhookEndpoint } from '../endpoint/endpoint.entity.js';
import { WebhookDelivery } from './delivery.entity.js';

export class Turn {
  @IsUUID() deliveryId!: string;
  @IsInt() turn!: number;
}

class Resumed {
  @IsUUID() endpointId!: string;
}

/** An endpoint's failure is no failure of the job, so these attempts are for Lys's own outages. */
export const deliveryJob = new Job('lys.webhook.deliver', Turn, {
  transaction: false,
  attempts: 10,
  timeoutSeconds: 120,
  // A client whose server is slow fills only its own places.
  concurrency: 100,
  concurrencyPerClient: 4,
});
const resumeJob = new Job('lys.webhook.resume', Resumed, {
  transaction: false,
  attempts: 10,
  timeoutSeconds: 3600,
  concurrencyPerClient: 1,
});

/** A job belongs to the endpoint, and not to whoever caused the event. */
export const inJob = (): Context => Context.anonymous().asSystem('a delivery is written by no caller');

/** Says when each delivery is tried. Except in `replay`, `ctx` reaches every row. */
@Injectable()
export class DeliveryQueue {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
  ) {}

  /** A paused endpoint's is queued too, and its job then leaves it waiting. So a resumption meanwhile misses none. */
  async add(
    ctx: Context,
    { id: endpointId, clientId }: WebhookEndpoint,
    eventType: string,
    rowId: string,
  ): Promise<void> {
    const values = { clientId, endpointId, eventType, rowId, attempts: [], nextAttemptAt: this.clock.date() };
    try {
      await this.database.attempt(ctx, async (ctx) => {
        const { id: deliveryId, turn } = await this.database.create(ctx, WebhookDelivery, values);
        await this.jobs.queue(ctx, deliveryJob, { deliveryId, turn }, { countsFor: clientId });
      });
    } catch (error) {
      // The endpoint has just been deleted, which must not undo whatever caused the event.
      if (!(error instanceof LysError && ['NOT_FOUND', 'CONFLICT'].includes(error.code))) throw error;
    }
  }

  /** Makes any job that it has void. Does nothing if another has got there first. */
  schedule(
    ctx: Context,
    { id, clientId, turn }: WebhookDelivery,
    failures: number,
    delaySeconds: number,
  ): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      const nextAttemptAt = new Date(this.clock.now() + delaySeconds * 1000);
      const unchanged = this.database.query(ctx, WebhookDelivery).where({ id, turn });
      if (await unchanged.updateAll({ status: 'PENDING', turn: turn + 1, failures, nextAttemptAt }))
        await this.jobs.queue(
          ctx,
          deliveryJob,
          { deliveryId: id, turn: turn + 1 },
          { countsFor: clientId, delaySeconds },
        );
    });
  }

  async replay(ctx: Context, id: string): Promise<WebhookDelivery> {
    const own = this.database.query(ctx, WebhookDelivery).withId(id);
    const delivery = await own.with('endpoint').one();
    if (delivery.endpoint.pausedAt)
      throw new LysError('CONFLICT', 'Its endpoint is paused. Resume that first.');
    await this.schedule(ctx.asSystem('the caller may read the delivery'), delivery, 0, 0);
    return own.one();
  }

  async resume(ctx: Context, { id: endpointId, clientId }: WebhookEndpoint): Promise<void> {
    await this.jobs.queue(ctx, resumeJob, { endpointId }, { countsFor: clientId });
  }

  @OnEvent(ClientRestored)
  async resumeAll(caller: Context, { clientId }: ClientRestored): Promise<void> {
    const ctx = caller.asSystem("a restored client is in nobody's scope yet");
    for (const endpoint of await this.database
      .query(ctx, WebhookEndpoint)
      .where({ clientId, pausedAt: IsNull() })
      .many())
      await this.resume(ctx, endpoint);
  }

  @OnJob(resumeJob)
  async sendWaiting(_ctx: Context, { endpointId }: Resumed): Promise<void> {
    const ctx = inJob();
    for await (const batch of this.database
      .query(ctx, WebhookDelivery)
      .where({ endpointId, status: 'PENDING' })
      .batches())
      for (const delivery of batch) await this.schedule(ctx, delivery, 0, 0);
  }
}
