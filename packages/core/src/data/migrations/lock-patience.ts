import { setTimeout as sleep } from 'node:timers/promises';
import type { Dialect } from '../sql/dialects/dialect.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 3000;

/** While a change of schema waits for a table, every request for that table waits behind it. So it waits briefly, and often. */
export class LockPatience {
  /** Counted from the first refusal, since the steps before it may have taken long. */
  #deadline: number | undefined;
  #tries = 0;
  gaveUp = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly seconds: number,
    private readonly onFirstRetry: () => void,
  ) {}

  /** PostgreSQL's autovacuum gives way only to a wait of over a second, so now and then it waits that long. */
  get waitMs(): number {
    return this.#tries % 8 === 7 ? 1200 : 250;
  }

  /** Pauses, and says whether to try again after this error. */
  async retries(error: unknown): Promise<boolean> {
    const fault = this.dialect.faultOf((error as Error).cause);
    // A deadlock costs MySQL the statements before it too.
    const isAboutLock =
      fault === 'lock-timeout' || (fault === 'contention' && !this.dialect.commitsEachSchemaChange);
    if (!isAboutLock) return false;
    this.#deadline ??= performance.now() + this.seconds * 1000;
    this.gaveUp = performance.now() >= this.#deadline;
    if (this.gaveUp) return false;
    if (this.#tries === 0) this.onFirstRetry();
    await sleep(Math.min(FIRST_PAUSE_MS * 2 ** this.#tries++, LONGEST_PAUSE_MS));
    return true;
  }
}
