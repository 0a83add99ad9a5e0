import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { Redis } from 'ioredis';
import {
  type RateLimiterAbstract,
  RateLimiterMemory,
  RateLimiterRedis,
  RateLimiterRes,
} from 'rate-limiter-flexible';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../config/lys-logger.js';
import { loadOptional } from '../config/optional-package.js';
import { addressGroup } from './address-group.js';
import type { Credential } from './authenticator.js';
import type { Exchange } from './exchange.js';

const REDIS_TIMEOUT_MS = 250;

/** Counts requests per minute in Redis, or in memory when there is no Redis or it does not answer. */
@Injectable()
export class RateLimiter implements OnModuleInit, OnApplicationShutdown {
  readonly #budget: { points: number; duration: number; keyPrefix: string };
  #counter: RateLimiterAbstract;
  #redis: Redis | undefined;

  constructor(
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {
    this.#budget = { points: config.options.rateLimitPerMinute, duration: 60, keyPrefix: 'lys:rate' };
    this.#counter = new RateLimiterMemory(this.#budget);
  }

  async onModuleInit(): Promise<void> {
    if (!this.config.redisUrl) return;
    const { Redis } = await loadOptional('ioredis', 'Option redisUrl', () => import('ioredis'));
    // With no queue and a short time-out, an outage costs a request little.
    const redis = new Redis(this.config.redisUrl, {
      lazyConnect: true,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      commandTimeout: REDIS_TIMEOUT_MS,
      connectTimeout: 2000,
    });
    let reported = false;
    redis.on('ready', () => (reported = false));
    redis.on('error', (error) => {
      if (!reported)
        this.logger.error('Redis is not available, so rate limits are counted in memory', { error });
      reported = true;
    });
    this.#redis = redis;
    this.#counter = new RateLimiterRedis({
      ...this.#budget,
      storeClient: redis,
      insuranceLimiter: this.#counter,
    });
    await redis.connect().catch(() => undefined);
  }

  onApplicationShutdown(): void {
    this.#redis?.disconnect();
  }

  /** Counts a request. Returns the seconds to wait if it is over the limit. */
  async count(exchange: Exchange, credential: Credential): Promise<number | undefined> {
    if (credential.kind === 'service') return undefined;
    // A request that another site made the browser send must not use up the user's share.
    const signedIn = credential.kind === 'session' && !credential.lacksXsrf;
    try {
      await this.#counter.consume(
        signedIn ? credential.session.userId : `@${addressGroup(exchange.address)}`,
      );
      return undefined;
    } catch (refusal) {
      if (refusal instanceof RateLimiterRes) return Math.max(1, Math.ceil(refusal.msBeforeNext / 1000));
      throw refusal;
    }
  }
}
