import {
  BootError,
  ClientRows,
  Clock,
  Context,
  type JobRun,
  LysConfig,
  Periodic,
  ServiceClient,
  ServiceOperation,
} from '@lys/core';
import { Injectable } from '@nestjs/common';

/** It keeps no record of its own, so a service may be down this long and still catch up. */
const LOOK_BACK_MS = 30 * 86_400_000;

@Injectable()
export class PurgeFollower {
  readonly #purgedClients: ServiceOperation<{ ids: string[] }, { since: Date }>;

  constructor(
    private readonly rows: ClientRows,
    private readonly services: ServiceClient,
    private readonly clock: Clock,
    { authService }: LysConfig,
  ) {
    if (!authService) throw new BootError(['OffboardingFollowerModule needs the option authService.']);
    this.#purgedClients = new ServiceOperation(
      authService,
      'query ($since: DateTime!) { ids: lysPurgedClients(since: $since) }',
    );
  }

  @Periodic('lys.offboarding.follow', { cron: '50 3 * * *', transaction: false, timeoutSeconds: 12 * 3600 })
  async follow(caller: Context, { signal }: JobRun): Promise<void> {
    const ctx = caller.asSystem('any client may have been purged');
    const since = new Date(this.clock.now() - LOOK_BACK_MS);
    const { ids } = await this.services.asService(ctx, this.#purgedClients, { since });
    const failures: unknown[] = [];
    // One client that cannot be purged must not hold the others up.
    for (const id of ids)
      await this.rows.purge(ctx, id, signal).catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }
}
