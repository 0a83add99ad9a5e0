import { type Person, PersonalDataEraser, rewriteMentions } from '@lys/base';
import { Clock, Context, Database, Periodic } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { type FindOperator, LessThan } from 'typeorm';
import { DeliveryQueue } from './delivery/delivery-queue.js';
import { WebhookDelivery } from './delivery/delivery.entity.js';
import { WebhookSettings } from './webhook-settings.js';

/** Forgets old deliveries, and what payloads say of an anonymized user. */
@Injectable()
export class WebhookUpkeep extends PersonalDataEraser {
  constructor(
    private readonly queue: DeliveryQueue,
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: WebhookSettings,
  ) {
    super();
  }

  async erase(ctx: Context, person: Person): Promise<void> {
    const deliveries = this.database.query(ctx, WebhookDelivery);
    await deliveries.where({ rowId: person.userId }).updateAll({ body: null });
    // A name could be a namesake's, in any client.
    await rewriteMentions(deliveries, ['body'], { ...person, firstName: null, lastName: null });
  }

  @Periodic('lys.webhook.tend', { cron: '55 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async tend(caller: Context): Promise<void> {
    const ctx = caller.asSystem("every client's webhooks are looked after");
    const before = (days: number): FindOperator<Date> =>
      LessThan(new Date(this.clock.now() - days * 86_400_000));
    const deliveries = this.database.query(ctx, WebhookDelivery);
    await deliveries.where({ createdAt: before(this.settings.options.keepDays) }).deleteInBatches();
    // Their jobs gave up during an outage of our own.
    for await (const batch of deliveries.where({ status: 'PENDING', nextAttemptAt: before(0.25) }).batches())
      for (const delivery of batch) await this.queue.schedule(ctx, delivery, delivery.failures, 0);
  }
}
