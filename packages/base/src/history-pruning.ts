import { ClientPurging, Clock, Context, Database, OnEvent, Periodic } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, LessThan } from 'typeorm';
import { BaseSettings } from './base-settings.js';
import { Emailing } from './emailing/emailing.entity.js';
import { Log } from './log/log.entity.js';

@Injectable()
export class HistoryPruning {
  constructor(
    private readonly database: Database,
    private readonly settings: BaseSettings,
    private readonly clock: Clock,
  ) {}

  @OnEvent(ClientPurging)
  async forget(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    await this.database.query(ctx, Emailing).where({ clientId }).deleteInBatches();
  }

  @Periodic('base.prune-history', { cron: '20 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async prune(ctx: Context): Promise<void> {
    const system = ctx.asSystem('logs and e-mails are restricted');
    const old = LessThan(new Date(this.clock.now() - this.settings.keepDays * 86_400_000));
    await this.database.query(system, Log).where({ createdAt: old }).deleteInBatches();
    await this.database
      .query(system, Emailing)
      .where({ statusId: In(['SENT', 'ERROR']), updatedAt: old })
      .deleteInBatches();
  }
}
