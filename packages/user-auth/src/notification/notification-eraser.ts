import { type Person, PersonalDataEraser, rewriteMentions } from '@lys/base';
import { type Context, Database } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { EventPreference } from '../preference/event-preference.entity.js';
import { Notification, NotificationBatch } from './notification.entity.js';

@Injectable()
export class NotificationEraser extends PersonalDataEraser {
  constructor(private readonly database: Database) {
    super();
  }

  async erase(ctx: Context, person: Person): Promise<void> {
    const { userId } = person;
    const notifications = this.database.query(ctx, Notification);
    const batches = this.database.query(ctx, NotificationBatch);
    await notifications.where({ userId }).deleteAll();
    // What only they were told goes with them.
    await batches.whereNotIn('id', notifications, 'batchId').deleteAll();
    await rewriteMentions(batches, ['json'], person);
    await this.database.query(ctx, EventPreference).where({ userId }).deleteAll();
  }
}
