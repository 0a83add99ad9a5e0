import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Redis, RedisOptions } from 'ioredis';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from './lys-logger.js';
import { loadOptional } from './optional-package.js';

export type RedisConnector = (options: RedisOptions) => Redis;

/** With no queue and a short time-out, an outage costs a request little. */
export const FAIL_FAST: RedisOptions = {
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  commandTimeout: 250,
};
/** For connections that wait on purpose, and that pick up again when Redis is back. */
export const PATIENT: RedisOptions = { maxRetriesPerRequest: null, enableReadyCheck: false };

// After a reconnection ioredis subscribes again and drops the promise. Its rejection would end the process.
function handleOwnCommands(redis: Redis): void {
  const send = redis.sendCommand.bind(redis);
  redis.sendCommand = (command, stream) => {
    command.promise.catch(() => undefined);
    return send(command, stream);
  };
}

/** Opens the application's Redis connections, reports an outage once, and closes them last. */
@Injectable()
export class RedisConnections implements OnApplicationShutdown {
  readonly #open: Redis[] = [];
  #reported = false;

  constructor(
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  /** Undefined when there is no `redisUrl`. */
  async connector(): Promise<RedisConnector | undefined> {
    const { redisUrl } = this.config;
    if (!redisUrl) return undefined;
    const { Redis } = await loadOptional('ioredis', 'Option redisUrl', () => import('ioredis'));
    return (options) => {
      const redis = new Redis(redisUrl, { connectTimeout: 2000, disconnectTimeout: 100, ...options });
      handleOwnCommands(redis);
      redis.on('ready', () => (this.#reported = false));
      redis.on('error', (error) => {
        if (!this.#reported)
          this.logger.error('Redis is not available: jobs wait, and rate limits and signals are local', {
            error,
          });
        this.#reported = true;
      });
      this.#open.push(redis);
      return redis;
    };
  }

  onApplicationShutdown(): void {
    for (const redis of this.#open) redis.disconnect();
  }
}

/** Resolves once a connection is ready or has failed, so that an outage does not hold the boot. */
export function firstAttempt(redis: Redis): Promise<void> {
  return new Promise((resolve) => {
    if (redis.status === 'ready') resolve();
    else redis.once('ready', resolve).once('close', resolve);
  });
}
