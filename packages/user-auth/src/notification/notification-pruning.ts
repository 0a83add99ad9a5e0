import { ClientPurging, Clock, Context, Database, OnEvent, Periodic } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { UserAuthSettings } from '../user-auth-settings.js';
import { Notification, NotificationBatch } from './notification.entity.js';

@Injectable()
export class NotificationPruning {
  constructor(
    private readonly database: Database,
    private readonly settings: UserAuthSettings,
    private readonly clock: Clock,
  ) {}

  /** A batch holds what a notice said of the client, even where staff were told. */
  @OnEvent(ClientPurging)
  async forget(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    await this.database.query(ctx, NotificationBatch).where({ clientId }).deleteInBatches();
  }

  @Periodic('user-auth.prune-notifications', { cron: '35 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async prune(ctx: Context): Promise<void> {
    const { keepNotificationsDays: days } = this.settings.options;
    if (days === undefined) return;
    const system = ctx.asSystem("every user's old notifications go");
    const old = { createdAt: LessThan(new Date(this.clock.now() - days * 86_400_000)) };
    const notifications = this.database.query(system, Notification);
    await notifications.where(old).deleteInBatches();
    await this.database
      .query(system, NotificationBatch)
      .where(old)
      .whereNotIn('id', notifications, 'batchId')
      .deleteInBatches();
  }
}
