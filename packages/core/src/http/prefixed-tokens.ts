import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { SessionReference } from '../access/caller.js';
import { GrantCache, LIFETIME_MS } from '../access/grant-cache.js';
import { addressGroup } from '../runtime/address-group.js';
import { Clock } from '../runtime/clock.js';
import type { Exchange } from './exchange.js';
import { RateLimitError } from './rate-limit.js';

const WRONG_PER_MINUTE = 100;
const MINUTE_MS = 60_000;

interface Entry {
  readonly askedAt: number;
  readonly session: Promise<SessionReference | undefined>;
}

/** Looks up the Bearer tokens that are not Lys's own signed ones, such as API keys. */
@Injectable()
export class PrefixedTokens {
  /** By digest, so that no token is kept. */
  readonly #known = new LRUCache<string, Entry>({ max: 10_000 });
  readonly #wrongByAddress = new LRUCache<string, { since: number; count: number }>({ max: 10_000 });

  constructor(
    private readonly grants: GrantCache,
    private readonly clock: Clock,
  ) {}

  recognizes(token: string): boolean {
    return !!this.grants.source?.tokenPrefixes?.some((prefix) => token.startsWith(prefix));
  }

  sessionOf(token: string, exchange: Exchange): Promise<SessionReference | undefined> {
    const [digest, now] = [hash('sha256', token), this.clock.now()];
    const known = this.#known.get(digest);
    if (known && now >= known.askedAt && now - known.askedAt < LIFETIME_MS) return known.session;

    // The look-up comes before the rate limit, which must know whose request it is. So guesses have their own.
    const address = addressGroup(exchange.address);
    const wrong = this.wrongFrom(address, now);
    if (!known && wrong.count >= WRONG_PER_MINUTE)
      throw new RateLimitError(Math.ceil((wrong.since + MINUTE_MS - now) / 1000));
    const session = Promise.resolve(this.grants.source?.sessionOf?.(token, exchange.id));
    this.#known.set(digest, { askedAt: now, session });
    const forget = (): void => void this.#known.delete(digest);
    session.then((found) => {
      if (found) return;
      wrong.count += 1;
      forget();
    }, forget);
    return session;
  }

  private wrongFrom(address: string, now: number): { since: number; count: number } {
    let wrong = this.#wrongByAddress.get(address);
    if (!wrong || Math.abs(now - wrong.since) >= MINUTE_MS)
      this.#wrongByAddress.set(address, (wrong = { since: now, count: 0 }));
    return wrong;
  }
}
