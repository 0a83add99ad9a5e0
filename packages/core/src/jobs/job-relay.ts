import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { LysConfig } from '../config/lys-config.js';
import { RedisConnections } from '../runtime/redis-connections.js';
import { Store } from '../data/store.js';
import { Batcher } from './batcher.js';
import { BullQueue } from './bull-queue.js';
import { JobHandlers } from './job-handlers.js';
import { type JobQueue, LocalQueue } from './job-queue.js';
import { JobTable, type Ticket } from './job-table.js';

const OLDEST = 100;
const REFILL = 2000;

/** Moves jobs from the outbox to the queue: at once after their commit, and again for as long as they stay due. */
@Injectable()
export class JobRelay implements OnModuleInit {
  queue: JobQueue = new LocalQueue();
  readonly #batchers = new Map<string, Batcher<Ticket, void>>();

  constructor(
    private readonly handlers: JobHandlers,
    private readonly table: JobTable,
    private readonly store: Store,
    private readonly redis: RedisConnections,
    private readonly config: LysConfig,
    private readonly loader: LazyModuleLoader,
  ) {}

  async onModuleInit(): Promise<void> {
    const connect = await this.redis.connector();
    if (!connect) return;
    // The first migration's id is the one name of a database that every instance agrees on.
    const { rows } = await this.store.connections.read({
      text: 'SELECT id FROM lys_migration ORDER BY created_at, id LIMIT 1',
    });
    const { redisPrefix, jobs } = this.config.options;
    this.queue = await BullQueue.open(this.loader, connect, {
      names: [...this.handlers.byName.keys()],
      prefix: `${redisPrefix}:jobs:${String(rows[0]?.[0])}`,
      leaseMs: jobs.leaseSeconds * 1000,
    });
  }

  /** A ticket that is lost here is found by the next sweep. */
  offer(name: string, ticket: Ticket): void {
    const batcher =
      this.#batchers.get(name) ?? new Batcher((tickets: Ticket[]) => this.queue.push(name, tickets));
    this.#batchers.set(name, batcher);
    batcher.add(ticket).catch(() => undefined);
  }

  /** Offers the jobs that have been due longest, among which any lost one soon is. True if there are more. */
  async sweep(): Promise<boolean> {
    let more = false;
    for (const [name, oldest] of await this.table.due([...this.handlers.byName.keys()], OLDEST)) {
      const refills = oldest.length === OLDEST && (await this.queue.backlog(name)) < REFILL / 4;
      const tickets = refills ? ((await this.table.due([name], REFILL)).get(name) ?? []) : oldest;
      await this.queue.push(name, tickets);
      more ||= tickets.length === REFILL;
    }
    return more;
  }
}
