import { setTimeout as sleep } from 'node:timers/promises';
import type { LazyModuleLoader } from '@nestjs/core';
import type { Queue, QueueOptions } from 'bull';
import type { Redis } from 'ioredis';
import { loadOptional } from '../runtime/optional-package.js';
import { firstAttempt, PATIENT, type RedisConnector } from '../runtime/redis-connections.js';
import { type Lane, laneFromText, laneToText, type Wakeups } from './lane.js';

interface Call {
  readonly lane: string;
  /** The workers that have had it, and had no room. */
  readonly passes: number;
}

const QUEUE = 'lys-wakeups';
const MAX_PASSES = 2;
const CLOSE_WITHIN_MS = 1000;

/** Bull hands each call to one worker. One that has no room passes it on. */
export class BullWakeups implements Wakeups {
  private constructor(
    private readonly client: Redis,
    private readonly blocking: readonly Redis[],
    private readonly queue: Queue<Call>,
  ) {}

  /** `prefix` sets apart the applications that share a Redis but not a database. */
  static async open(loader: LazyModuleLoader, connect: RedisConnector, prefix: string): Promise<BullWakeups> {
    const { BullModule, getQueueToken } = await loadOptional(
      '@nestjs/bull bull',
      'Option redisUrl',
      () => import('@nestjs/bull'),
    );
    const client = connect(PATIENT);
    const blocking: Redis[] = [];
    const options: QueueOptions = {
      prefix,
      createClient: (type) => {
        if (type === 'client') return client;
        const redis = connect(PATIENT);
        if (type === 'bclient') blocking.push(redis);
        return redis;
      },
      // Retries and history are the table's, so Bull keeps nothing.
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    };
    const module = await loader.load(() => BullModule.registerQueue({ name: QUEUE, ...options }), {
      logger: false,
    });
    const queue = module.get<Queue<Call>>(getQueueToken(QUEUE));
    // The connections report an outage themselves, and Bull's own hook would wait for Redis for ever.
    Object.assign(
      queue.on('error', () => undefined),
      { onApplicationShutdown: undefined },
    );
    // Bull drops this promise, so a Redis that goes away or refuses the command would end the process.
    const nameWorker = queue.setWorkerName.bind(queue);
    queue.setWorkerName = () => nameWorker().catch(() => undefined);
    await firstAttempt(client);
    return new BullWakeups(client, blocking, queue);
  }

  async send(lanes: readonly Lane[], passes = 0): Promise<void> {
    if (this.client.status !== 'ready') return;
    // Bull drops a call whose id it holds already, so they do not pile up while no worker runs.
    const calls = lanes
      .map(laneToText)
      .map((lane) => ({ data: { lane, passes }, opts: { jobId: `${lane} ${passes}` } }));
    await this.queue.addBulk(calls);
  }

  listen(wake: (lane: Lane) => boolean): void {
    const answer = ({ data }: { data: Call }): Promise<void> => {
      const lane = laneFromText(data.lane);
      return lane && !wake(lane) && data.passes < MAX_PASSES
        ? this.send([lane], data.passes + 1)
        : Promise.resolve();
    };
    const start = (): void => void this.queue.process(answer).catch(() => undefined);
    if (this.client.status === 'ready') start();
    else this.client.once('ready', start);
  }

  async close(): Promise<void> {
    // Bull stops by cutting its blocking connection and opening it again. If Redis is down, that rejects unhandled.
    for (const redis of this.blocking) redis.connect = () => Promise.resolve();
    const closed = this.queue.close(true).catch(() => undefined);
    await Promise.race([closed, sleep(CLOSE_WITHIN_MS, undefined, { ref: false })]);
  }
}
