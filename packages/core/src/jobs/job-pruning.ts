import { Injectable } from '@nestjs/common';
import { In, LessThan, Not } from 'typeorm';
import { Context } from '../access/context.js';
import { ClientPurged } from '../app/client-rows.js';
import { OnEvent } from '../app/events.js';
import { Clock } from '../runtime/clock.js';
import { LysConfig } from '../config/lys-config.js';
import { Database } from '../data/database.js';
import { WriteAudit } from '../data/write/write-audit.entity.js';
import { JobRecord } from './job.entity.js';
import { Periodic } from './job-handlers.js';

@Injectable()
export class JobPruning {
  constructor(
    private readonly database: Database,
    private readonly config: LysConfig,
    private readonly clock: Clock,
  ) {}

  @Periodic('core.prune-jobs', { cron: '10 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async prune(ctx: Context): Promise<void> {
    const limit = new Date(this.clock.now() - this.config.options.jobs.keepDays * 86_400_000);
    const jobs = this.database.query(ctx.asSystem('jobs are restricted'), JobRecord);
    await jobs
      .where({ statusId: In(['COMPLETED', 'FAILED']), finishedAt: LessThan(limit) })
      .deleteInBatches();
  }

  /** A payload may hold the client's data, and a job that is yet to come would find nothing to work on. */
  @OnEvent(ClientPurged)
  async forget(ctx: Context, { clientId }: ClientPurged): Promise<void> {
    await this.database
      .query(ctx, JobRecord)
      .where({ tenant: clientId, statusId: Not('RUNNING') })
      .deleteInBatches();
  }

  @Periodic('core.prune-write-audit', { cron: '15 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async pruneWriteAudit(ctx: Context): Promise<void> {
    const { keepWriteAuditDays: days } = this.config.options;
    if (days === undefined) return;
    await this.database
      .query(ctx.asSystem('the write audit is restricted'), WriteAudit)
      .where({ createdAt: LessThan(new Date(this.clock.now() - days * 86_400_000)) })
      .deleteInBatches();
  }
}
