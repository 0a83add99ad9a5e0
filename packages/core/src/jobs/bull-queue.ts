import { setTimeout as sleep } from 'node:timers/promises';
import type { LazyModuleLoader } from '@nestjs/core';
import type { Queue, QueueOptions } from 'bull';
import type { Redis } from 'ioredis';
import { loadOptional } from '../runtime/optional-package.js';
import { firstAttempt, PATIENT, type RedisConnector } from '../runtime/redis-connections.js';
import type { JobQueue } from './job-queue.js';
import type { Ticket } from './job-table.js';

export interface BullSettings {
  readonly names: readonly string[];
  /** Sets apart the queues of applications that share a Redis but not a database. */
  readonly prefix: string;
  readonly leaseMs: number;
}

const CLOSE_WITHIN_MS = 1000;

/** One Bull queue for each kind of job, so that each has its own concurrency and none holds up another. */
export class BullQueue implements JobQueue {
  private constructor(
    private readonly client: Redis,
    private readonly blocking: readonly Redis[],
    private readonly queues: ReadonlyMap<string, Queue<string>>,
  ) {}

  // The kinds of job are only known once the providers exist, so the module is loaded lazily.
  static async open(
    loader: LazyModuleLoader,
    connect: RedisConnector,
    { names, prefix, leaseMs }: BullSettings,
  ): Promise<BullQueue> {
    const { BullModule, getQueueToken } = await loadOptional(
      '@nestjs/bull bull',
      'Option redisUrl',
      () => import('@nestjs/bull'),
    );
    const [client, subscriber] = [connect(PATIENT), connect(PATIENT)].map((redis) =>
      redis.setMaxListeners(0),
    ) as [Redis, Redis];
    const blocking: Redis[] = [];
    const options: QueueOptions = {
      prefix,
      createClient: (type) => {
        if (type !== 'bclient') return type === 'client' ? client : subscriber;
        const redis = connect(PATIENT);
        blocking.push(redis);
        return redis;
      },
      // Retries and history are the table's, so Bull keeps nothing.
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      settings: { lockDuration: leaseMs, stalledInterval: leaseMs },
    };
    const module = await loader.load(
      () => BullModule.registerQueue(...names.map((name) => ({ name, ...options }))),
      { logger: false },
    );
    const queues = new Map(names.map((name) => [name, module.get<Queue<string>>(getQueueToken(name))]));
    for (const queue of queues.values()) {
      // The connections report an outage themselves, and Bull's own hook would wait for Redis for ever.
      Object.assign(
        queue.on('error', () => undefined),
        { onApplicationShutdown: undefined },
      );
    }
    await firstAttempt(client);
    return new BullQueue(client, blocking, queues);
  }

  async push(name: string, tickets: readonly Ticket[]): Promise<void> {
    if (this.client.status !== 'ready' || tickets.length === 0) return;
    // Bull drops a ticket whose id it holds already.
    await this.queues
      .get(name)
      ?.addBulk(tickets.map(({ id, attempts }) => ({ data: id, opts: { jobId: `${id}.${attempts}` } })));
  }

  consume(name: string, concurrency: number, run: (id: string) => Promise<void>): void {
    const start = (): void =>
      void this.queues
        .get(name)
        ?.process(concurrency, ({ data }) => run(data))
        .catch(() => undefined);
    if (this.client.status === 'ready') start();
    else this.client.once('ready', start);
  }

  async backlog(name: string): Promise<number> {
    return this.client.status === 'ready'
      ? ((await this.queues.get(name)?.getWaitingCount()) ?? 0)
      : Infinity;
  }

  pause(): void {
    // Bull pauses by cutting its blocking connection and opening it again. If Redis is down, that rejects unhandled.
    for (const redis of this.blocking) redis.connect = () => Promise.resolve();
    for (const queue of this.queues.values()) queue.pause(true, true).catch(() => undefined);
  }

  async close(): Promise<void> {
    const closed = Promise.allSettled([...this.queues.values()].map((queue) => queue.close(true)));
    await Promise.race([closed, sleep(CLOSE_WITHIN_MS, undefined, { ref: false })]);
  }
}
