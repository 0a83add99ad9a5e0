import { LysError } from '../errors/lys-error.js';
import type { SignalBus } from './signal-bus.js';

const MAX_UNREAD = 1000;
const DONE = { done: true, value: undefined } as const;

/**
 * The messages of a topic, from now on, each turned into a value or dropped.
 * Unlike a generator, it can be closed while it waits.
 */
export class TopicStream<T> implements AsyncIterableIterator<T> {
  readonly #unread: string[] = [];
  readonly #stopListening: () => void;
  #wake: (() => void) | undefined;
  #state: 'open' | 'overflowed' | 'closed' = 'open';

  constructor(
    bus: SignalBus,
    topic: string,
    private readonly read: (json: string) => T | undefined | Promise<T | undefined>,
  ) {
    this.#stopListening = bus.listen(topic, (json) => {
      if (this.#unread.push(json) > MAX_UNREAD) this.end('overflowed');
      this.#wake?.();
    });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<T>> {
    while (this.#state === 'open') {
      const json = this.#unread.shift();
      const value =
        json === undefined
          ? await new Promise<undefined>((resolve) => (this.#wake = () => resolve(undefined)))
          : await this.read(json);
      if (value !== undefined) return { done: false, value };
    }
    if (this.#state === 'closed') return DONE;
    this.#state = 'closed';
    throw new LysError(
      'SERVICE_UNAVAILABLE',
      `The stream fell more than ${MAX_UNREAD} messages behind. Open it again.`,
    );
  }

  return(): Promise<IteratorResult<T>> {
    this.end('closed');
    this.#wake?.();
    return Promise.resolve(DONE);
  }

  private end(state: 'overflowed' | 'closed'): void {
    this.#state = state;
    this.#unread.length = 0;
    this.#stopListening();
  }
}
