import { Injectable, type OnModuleInit } from '@nestjs/common';
import {
  type RateLimiterAbstract,
  RateLimiterMemory,
  RateLimiterRedis,
  RateLimiterRes,
} from 'rate-limiter-flexible';
import { LysConfig } from '../config/lys-config.js';
import { FAIL_FAST, firstAttempt, RedisConnections } from '../runtime/redis-connections.js';
import { LysError } from '../errors/lys-error.js';
import { addressGroup } from './address-group.js';
import type { Credential } from './authenticator.js';
import type { Exchange } from './exchange.js';

class RateLimitError extends LysError {
  constructor(readonly seconds: number) {
    super('RATE_LIMIT_ERROR', `Too many requests. Try again in ${seconds} seconds.`);
  }
}

export function retryHeaders(error: unknown): Record<string, string> {
  return error instanceof RateLimitError ? { 'retry-after': String(error.seconds) } : {};
}

/** Counts requests per minute in Redis, or in memory when there is no Redis or it does not answer. */
@Injectable()
export class RateLimiter implements OnModuleInit {
  readonly #budget: { points: number; duration: number; keyPrefix: string };
  #counter: RateLimiterAbstract;

  constructor(
    private readonly redis: RedisConnections,
    { options, serviceName }: LysConfig,
  ) {
    this.#budget = {
      points: options.rateLimitPerMinute,
      duration: 60,
      keyPrefix: `${options.redisPrefix}:rate:${serviceName}`,
    };
    this.#counter = new RateLimiterMemory(this.#budget);
  }

  async onModuleInit(): Promise<void> {
    const storeClient = (await this.redis.connector())?.(FAIL_FAST);
    if (!storeClient) return;
    this.#counter = new RateLimiterRedis({ ...this.#budget, storeClient, insuranceLimiter: this.#counter });
    await firstAttempt(storeClient);
  }

  /** Counts a request, and throws `RATE_LIMIT_ERROR` if it is over the limit. */
  async count(exchange: Exchange, credential: Credential): Promise<void> {
    if (credential.kind === 'service') return;
    // A request that another site made the browser send must not use up the user's share.
    const signedIn = credential.kind === 'session' && !credential.lacksXsrf;
    try {
      await this.#counter.consume(
        signedIn ? credential.session.userId : `@${addressGroup(exchange.address)}`,
      );
    } catch (refusal) {
      throw refusal instanceof RateLimiterRes
        ? new RateLimitError(Math.max(1, Math.ceil(refusal.msBeforeNext / 1000)))
        : refusal;
    }
  }
}
