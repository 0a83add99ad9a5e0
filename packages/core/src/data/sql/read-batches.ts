import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { LRUCache } from 'lru-cache';
import type { Result, Statement } from './dialects/dialect.js';

const MAX_SIZE = 16;
// The statements of a batch run in turn. Past either of these, they do better side by side.
const MAX_IDLE_MS = 10;
const MAX_TOTAL_MS = 100;

interface Read {
  readonly statement: Statement;
  readonly resolve: (result: Result) => void;
  readonly reject: (error: unknown) => void;
}

export interface Sender {
  runAll(statements: readonly Statement[]): Promise<Result[]>;
  /** Whether an error may be one statement's alone, so that the others deserve another try. */
  mayBeOwnFault(error: unknown): boolean;
}

/**
 * Sends the reads that have the same text, and come in one turn of the event loop, in one round trip.
 * Each keeps its own values, snapshot and result. A text earns larger batches by being quick.
 */
export class ReadBatches {
  readonly #sizes = new LRUCache<string, number>({ max: 1000 });
  #waiting = new Map<string, Read[]>();

  constructor(private readonly sender: Sender) {}

  read(statement: Statement): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.size === 0) setImmediate(() => this.#flush());
      const read = { statement, resolve, reject };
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
    try {
      const results = await this.sender.runAll(reads.map(({ statement }) => statement));
      const wasQuick =
        performance.nodeTiming.idleTime - idle < MAX_IDLE_MS && performance.now() - started < MAX_TOTAL_MS;
      const earned = Math.max(this.#sizes.get(text) ?? 1, Math.min(2 * reads.length, MAX_SIZE));
      this.#sizes.set(text, wasQuick ? earned : 1);
      reads.forEach(({ resolve }, index) => resolve(results[index] as Result));
    } catch (error) {
      this.#sizes.delete(text);
      const again = reads.length > 1 && this.sender.mayBeOwnFault(error);
      for (const read of reads) void (again ? this.#send(text, [read]) : read.reject(error));
    }
  }
}
