import {
  ClientRows,
  Clock,
  Context,
  Database,
  Job,
  type JobRun,
  Jobs,
  LysLogger,
  OnJob,
  Periodic,
  type Query,
} from '@lys/core';
import { ClientClosure } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { IsUUID } from 'class-validator';
import { IsNull, LessThanOrEqual, MoreThanOrEqual } from 'typeorm';

class DueClient {
  @IsUUID() clientId!: string;
}

// One at a time, so that purges never take more than one connection from requests.
const purgeJob = new Job('lys.offboarding.purge', DueClient, {
  transaction: false,
  concurrency: 1,
  timeoutSeconds: 6 * 3600,
});

/** Purges the clients whose time is up. One is tried again until it has been marked as done. */
@Injectable()
export class ClientPurges {
  constructor(
    private readonly rows: ClientRows,
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
    private readonly logger: LysLogger,
  ) {}

  @Periodic('lys.offboarding.find-due', { cron: '25 * * * *', transaction: false })
  async findDue(caller: Context): Promise<void> {
    const ctx = caller.asSystem('any client may be due');
    for await (const batch of this.due(ctx).batches())
      for (const { clientId } of batch) await this.jobs.queue(ctx, purgeJob, { clientId }, { key: clientId });
  }

  @OnJob(purgeJob)
  async purge(ctx: Context, { clientId }: DueClient, { signal }: JobRun): Promise<void> {
    const closure = this.due(ctx).where({ clientId });
    // From here on it cannot be restored, whatever another instance's clock says.
    await closure.where({ purgingSince: IsNull() }).updateAll({ purgingSince: this.clock.date() });
    if (!(await closure.exists())) return;
    const { deleted, held } = await this.rows.purge(ctx, clientId, signal);
    await closure.updateAll({ purgedAt: this.clock.date() });
    this.logger.log('A client was purged', { clientId, deleted, held });
  }

  async purgedSince(ctx: Context, since: Date): Promise<string[]> {
    const closures = await this.database
      .query(ctx, ClientClosure)
      .where({ purgedAt: MoreThanOrEqual(since) })
      .many();
    return closures.map(({ clientId }) => clientId);
  }

  private due(ctx: Context): Query<ClientClosure> {
    return this.database
      .query(ctx, ClientClosure)
      .where({ purgedAt: IsNull(), purgeAt: LessThanOrEqual(this.clock.date()) });
  }
}
