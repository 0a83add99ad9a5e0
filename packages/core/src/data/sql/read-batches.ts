import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { LRUCache } from 'lru-cache';
import type { Claimant } from '../../access/claimant.js';
import { LazyAbort } from '../../runtime/lazy-abort.js';
import { whenOverdue } from '../../runtime/when-overdue.js';
import type { Result, Statement } from './dialects/dialect.js';

const MAX_SIZE = 16;
// The rows of a batch all wait for its last, and the collector has to move those that wait.
const MAX_ROWS = 600;
// The statements of a batch run in turn. Past either of these, they do better side by side.
const MAX_IDLE_MS = 10;
const MAX_TOTAL_MS = 100;
const SEVERAL_TENANTS = '#batches';

interface Read {
  readonly statement: Statement;
  readonly claimant: Claimant;
  readonly resolve: (result: Result) => void;
  readonly reject: (error: unknown) => void;
}

export interface Sender {
  runAlone(statement: Statement, claimant: Claimant): Promise<Result>;
  runAll(statements: readonly Statement[], claimant: Claimant): Promise<Result[]>;
  /** Whether an error may be one statement's alone, so that the others deserve another try. */
  mayBeOwnFault(error: unknown): boolean;
}

/**
 * Sends the reads that have the same SQL, and come in one turn of the event loop, in one round trip. Each keeps
 * its own values, snapshot and result. The batch size starts at 1 for each SQL string, doubles after a fast
 * batch, and resets after a slow one. A batch that is overdue is cancelled, and its reads are sent one by one.
 */
export class ReadBatches {
  readonly #sizes = new LRUCache<string, number>({ max: 1000 });
  #waiting = new Map<string, Read[]>();

  constructor(private readonly sender: Sender) {}

  read(statement: Statement, claimant: Claimant): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.size === 0) setImmediate(() => this.#flush());
      const read = { statement, claimant, resolve, reject };
      const alike = this.#waiting.get(statement.text);
      if (alike) alike.push(read);
      else this.#waiting.set(statement.text, [read]);
    });
  }

  #flush(): void {
    const waiting = this.#waiting;
    this.#waiting = new Map();
    for (const [text, reads] of waiting) {
      const size = this.#sizes.get(text) ?? 1;
      while (reads.length > 0) void this.#send(text, reads.splice(0, size));
    }
  }

  async #send(text: string, reads: readonly Read[]): Promise<void> {
    const [started, idle] = [performance.now(), performance.nodeTiming.idleTime];
    const [first] = reads as [Read];
    try {
      const results =
        reads.length > 1
          ? await this.#together(text, reads)
          : [await this.sender.runAlone(first.statement, first.claimant)];
      const wasQuick =
        performance.nodeTiming.idleTime - idle < MAX_IDLE_MS && performance.now() - started < MAX_TOTAL_MS;
      const earned = Math.max(this.#sizes.get(text) ?? 1, Math.min(2 * reads.length, MAX_SIZE));
      const fitting = Math.ceil(MAX_ROWS / (results[0]?.rows.length || 1));
      this.#sizes.set(text, wasQuick ? Math.min(earned, fitting) : 1);
      results.forEach((result, index) => reads[index]?.resolve(result));
    } catch (error) {
      this.#sizes.delete(text);
      const again = reads.length > 1 && this.sender.mayBeOwnFault(error);
      for (const read of reads) void (again ? this.#send(text, [read]) : read.reject(error));
    }
  }

  /** Gives no results if the reads have been sent again. */
  async #together(text: string, reads: readonly Read[]): Promise<Result[]> {
    const { tenant } = (reads[0] as Read).claimant;
    const overdue = new LazyAbort();
    const claimant = {
      tenant: reads.every(({ claimant }) => claimant.tenant === tenant) ? tenant : SEVERAL_TENANTS,
      abortable: overdue,
    };
    const done = whenOverdue(MAX_TOTAL_MS, () => {
      overdue.abort();
      this.#sizes.delete(text);
      for (const read of reads) void this.#send(text, [read]);
    });
    try {
      const statements = reads.map(({ statement }) => statement);
      return await this.sender.runAll(statements, claimant);
    } catch (error) {
      if (overdue.signal.aborted) return [];
      throw error;
    } finally {
      done();
    }
  }
}
