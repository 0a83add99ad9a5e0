import {
  type RateLimiterAbstract,
  RateLimiterMemory,
  RateLimiterRedis,
  RateLimiterRes,
} from 'rate-limiter-flexible';
import type { Redis } from 'ioredis';
import type { LysConfig } from '../config/lys-config.js';
import type { RateLimit, RateLimitedRequest } from './rate-limit.js';

/** Counts requests per minute in Redis, or in memory when there is no Redis or it does not answer. */
export class MinuteRateLimit implements RateLimit {
  readonly #people: RateLimiterAbstract;
  readonly #keys: RateLimiterAbstract;
  readonly #services: RateLimiterAbstract | undefined;

  constructor({ options, serviceName }: LysConfig, storeClient: Redis | undefined) {
    const counter = (name: string, points: number): RateLimiterAbstract => {
      const budget = { points, duration: 60, keyPrefix: `${options.redisPrefix}:${name}:${serviceName}` };
      const inMemory = new RateLimiterMemory(budget);
      return storeClient
        ? new RateLimiterRedis({ ...budget, storeClient, insuranceLimiter: inMemory })
        : inMemory;
    };
    const { servicesPerMinute, keysPerMinute = options.rateLimitPerMinute } = options.rateLimit;
    this.#people = counter('rate', options.rateLimitPerMinute);
    this.#keys = counter('key-rate', keysPerMinute);
    this.#services = servicesPerMinute ? counter('service-rate', servicesPerMinute) : undefined;
  }

  async count({ kind, key, isKey }: RateLimitedRequest): Promise<number | undefined> {
    try {
      await (kind === 'service' ? this.#services : isKey ? this.#keys : this.#people)?.consume(
        kind === 'anonymous' ? `@${key}` : key,
      );
      return undefined;
    } catch (refusal) {
      if (refusal instanceof RateLimiterRes) return refusal.msBeforeNext / 1000;
      throw refusal;
    }
  }
}
