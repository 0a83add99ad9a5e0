import type { Ticket } from './job-table.js';

/**
 * Carries tickets to whoever runs jobs. It may lose them or repeat them: the table decides what runs,
 * and whatever stays due is offered again.
 */
export interface JobQueue {
  push(name: string, tickets: readonly Ticket[]): Promise<void>;
  /** `run` never rejects. */
  consume(name: string, concurrency: number, run: (id: string) => Promise<void>): void;
  backlog(name: string): Promise<number>;
  /** Hands out no more tickets. */
  pause(): void;
  close(): Promise<void>;
}

interface Lane {
  readonly waiting: Set<string>;
  readonly run: (id: string) => Promise<void>;
  free: number;
}

// The rest wait in the table, so a burst of jobs does not fill the memory.
const MAX_WAITING = 10_000;

/** The queue of a process that has no Redis. */
export class LocalQueue implements JobQueue {
  readonly #lanes = new Map<string, Lane>();

  push(name: string, tickets: readonly Ticket[]): Promise<void> {
    const lane = this.#lanes.get(name);
    for (const { id } of tickets) if (lane && lane.waiting.size < MAX_WAITING) lane.waiting.add(id);
    if (lane) this.fill(lane);
    return Promise.resolve();
  }

  consume(name: string, concurrency: number, run: (id: string) => Promise<void>): void {
    this.#lanes.set(name, { waiting: new Set(), run, free: concurrency });
  }

  backlog(name: string): Promise<number> {
    return Promise.resolve(this.#lanes.get(name)?.waiting.size ?? 0);
  }

  pause(): void {
    for (const { waiting } of this.#lanes.values()) waiting.clear();
    this.#lanes.clear();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private fill(lane: Lane): void {
    for (const id of lane.waiting) {
      if (lane.free === 0) return;
      lane.waiting.delete(id);
      lane.free -= 1;
      void lane.run(id).then(() => {
        lane.free += 1;
        this.fill(lane);
      });
    }
  }
}
