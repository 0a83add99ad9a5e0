import { LRUCache } from 'lru-cache';
import { LysError, TooSlowError } from '../errors/lys-error.js';

const OVER_AFTER_MS = 60_000;
const REMIND_AFTER_MS = 15 * 60_000;

/** Tells a new outage from one that has been logged. */
export class Outages {
  readonly #known = new LRUCache<string, { loggedAt: number; repeats: number }>({
    max: 100,
    ttl: OVER_AFTER_MS,
    updateAgeOnGet: true,
  });

  /** Undefined if the error needs no line. Otherwise, how many like it have had none. */
  note(error: unknown): number | undefined {
    if (!(error instanceof LysError) || error.code !== 'SERVICE_UNAVAILABLE' || error instanceof TooSlowError)
      return 0;
    // A message may name the statement or the file, which differs each time.
    const { code, message } = (error.cause ?? {}) as { code?: string; message?: string };
    const key = `${error.detail} ${code ?? message}`;
    const known = this.#known.get(key);
    if (known && performance.now() - known.loggedAt < REMIND_AFTER_MS) return void (known.repeats += 1);
    this.#known.set(key, { loggedAt: performance.now(), repeats: 0 });
    return known?.repeats ?? 0;
  }
}
