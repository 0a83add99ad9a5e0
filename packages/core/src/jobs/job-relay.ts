import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { LysConfig } from '../config/lys-config.js';
import { Store } from '../data/store.js';
import { RedisConnections } from '../runtime/redis-connections.js';
import { BullWakeups } from './bull-wakeups.js';
import { DatabaseWakeups } from './database-wakeups.js';
import { JobHandlers } from './job-handlers.js';
import { JobReruns } from './job-reruns.js';
import { JobRunner } from './job-runner.js';
import { JobTable } from './job-table.js';
import { type Lane, laneToText, type Wakeups } from './lane.js';

/** Tells a runner of due jobs: at once after their commit, and again for as long as they stay due. */
@Injectable()
export class JobRelay implements OnModuleInit {
  wakeups: Wakeups | undefined;
  readonly #unsent = new Map<string, Lane>();
  #isSending = false;

  constructor(
    private readonly handlers: JobHandlers,
    private readonly table: JobTable,
    private readonly reruns: JobReruns,
    private readonly runner: JobRunner,
    private readonly store: Store,
    private readonly redis: RedisConnections,
    private readonly config: LysConfig,
    private readonly loader: LazyModuleLoader,
  ) {}

  async onModuleInit(): Promise<void> {
    const { connections, dialect } = this.store;
    const connect = await this.redis.connector();
    if (!connect)
      return void (this.wakeups = dialect.notify && new DatabaseWakeups(connections, dialect.notify));
    // The first migration's id is the one name of a database that every instance agrees on.
    const { rows } = await connections.read({
      text: 'SELECT id FROM lys_migration ORDER BY created_at, id LIMIT 1',
    });
    // The braces are a hash tag, which keeps Bull's keys on one node of a cluster.
    const prefix = `${this.config.options.redisPrefix}:jobs:{${String(rows[0]?.[0])}}`;
    this.wakeups = await BullWakeups.open(this.loader, connect, prefix);
  }

  /** Another process is told only if this one has no room. A call that is lost is made up for by the next sweep. */
  offer(lane: Lane): void {
    if (this.runner.wake(lane) || !this.wakeups) return;
    this.#unsent.set(laneToText(lane), lane);
    if (!this.#isSending) void this.send(this.wakeups);
  }

  async sweep(): Promise<void> {
    await this.reruns.release();
    for (const lane of await this.table.dueLanes([...this.handlers.byName.keys()])) this.runner.wake(lane);
  }

  private async send(wakeups: Wakeups): Promise<void> {
    this.#isSending = true;
    while (this.#unsent.size > 0) {
      await new Promise((resolve) => setImmediate(resolve));
      const lanes = [...this.#unsent.values()];
      this.#unsent.clear();
      await wakeups.send(lanes).catch(() => undefined);
    }
    this.#isSending = false;
  }
}
