import type { HttpRequest } from '../access/context.js';
import { LysError } from '../errors/lys-error.js';

/** A request to count. Its token has been verified, but its session has not been looked up. */
export interface RateLimitedRequest {
  readonly kind: 'user' | 'service' | 'anonymous';
  /** The user's id, the service's name or the caller's address. An IPv6 address stands for its /64. */
  readonly key: string;
  /** The caller is an API key, or a like credential. `key` then names it, and not its user. */
  readonly isKey?: boolean;
  readonly http: HttpRequest;
}

/** Provide a subclass, and it takes the place of Lys's own rate limit. */
export abstract class RateLimit {
  /** Counts a request. To refuse it, gives the seconds that the caller should wait. */
  abstract count(request: RateLimitedRequest): number | undefined | Promise<number | undefined>;
}

export class RateLimitError extends LysError {
  constructor(readonly seconds: number) {
    super('RATE_LIMIT_ERROR', `Too many requests. Try again in ${seconds} seconds.`);
  }
}
