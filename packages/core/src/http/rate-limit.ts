import type { HttpRequest } from '../access/context.js';

/** A request to count. Its token has been verified, but its session has not been looked up. */
export interface RateLimitedRequest {
  readonly kind: 'user' | 'service' | 'anonymous';
  /** The user's id, the service's name or the caller's address. An IPv6 address stands for its /64. */
  readonly key: string;
  readonly http: HttpRequest;
}

/** Provide a subclass, and it takes the place of Lys's own rate limit. */
export abstract class RateLimit {
  /** Counts a request. To refuse it, gives the seconds that the caller should wait. */
  abstract count(request: RateLimitedRequest): number | undefined | Promise<number | undefined>;
}
