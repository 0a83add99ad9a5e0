import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { BootError, refuseBootOn } from '../errors/boot-error.js';
import { Discovery } from '../runtime/discovery.js';
import { FAIL_FAST, firstAttempt, RedisConnections } from '../runtime/redis-connections.js';
import { LysError } from '../errors/lys-error.js';
import { addressGroup } from '../runtime/address-group.js';
import type { Credential } from './authenticator.js';
import type { Exchange } from './exchange.js';
import { MinuteRateLimit } from './minute-rate-limit.js';
import { RateLimit, RateLimitError, type RateLimitedRequest } from './rate-limit.js';

export const RETRY_SHORTLY = { 'retry-after': '3' };

export function retryHeaders(error: unknown): Record<string, string> {
  if (error instanceof RateLimitError) return { 'retry-after': String(error.seconds) };
  return error instanceof LysError && error.code === 'SERVICE_UNAVAILABLE' ? RETRY_SHORTLY : {};
}

/** Puts each request to the rate limit: the host's, Lys's own, or none. */
@Injectable()
export class RateLimiter implements OnModuleInit {
  #limit: RateLimit | undefined;

  constructor(
    private readonly redis: RedisConnections,
    private readonly discovery: Discovery,
    private readonly config: LysConfig,
  ) {}

  async onModuleInit(): Promise<void> {
    const { enabled, ...budgets } = this.config.options.rateLimit;
    const provided = this.discovery.all(RateLimit);
    const names = provided.map((limit) => limit.constructor.name).join(' and ');
    if (provided.length > 1) throw new BootError([`${names} are each a RateLimit. Keep one.`]);
    if (names && !enabled)
      throw new BootError([`Option rateLimit.enabled is false, so ${names} would never be asked.`]);
    if (names || !enabled)
      refuseBootOn(
        Object.entries(budgets)
          .filter(([, budget]) => budget)
          .map(([name]) => `Option rateLimit.${name} has no effect, since Lys's own rate limit is not used.`),
      );
    this.#limit = provided[0] ?? (enabled ? await this.ownLimit() : undefined);
  }

  /** Counts a request, and throws `RATE_LIMIT_ERROR` if it is over the limit. */
  async count(http: Exchange, credential: Credential): Promise<void> {
    const seconds = await this.#limit?.count(requestOf(http, credential));
    if (typeof seconds === 'number') throw new RateLimitError(Math.max(1, Math.ceil(seconds)));
  }

  private async ownLimit(): Promise<RateLimit> {
    const storeClient = (await this.redis.connector())?.(FAIL_FAST);
    if (storeClient) await firstAttempt(storeClient);
    return new MinuteRateLimit(this.config, storeClient);
  }
}

function requestOf(http: Exchange, credential: Credential): RateLimitedRequest {
  if (credential.kind === 'service') return { kind: 'service', key: credential.name, http };
  if (credential.kind === 'session' && credential.isKey)
    return { kind: 'user', key: credential.session.sessionId, isKey: true, http };
  // A request that another site made the browser send must not use up the user's share.
  return credential.kind === 'session' && credential.proof !== 'none'
    ? { kind: 'user', key: credential.session.userId, http }
    : { kind: 'anonymous', key: addressGroup(http.address), http };
}
