const DONE = { done: true, value: undefined } as const;

/** Gives a value only while the caller still has the right to it, and can be ended while it waits. */
export class GuardedStream<T> implements AsyncIterableIterator<T> {
  #ending: { error?: unknown } | undefined;
  #wake: (() => void) | undefined;

  constructor(
    private readonly source: AsyncIterator<T>,
    private readonly authorize: () => Promise<void>,
    private readonly onEnd: () => void,
  ) {}

  get ended(): boolean {
    return !!this.#ending;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<T>> {
    const result = this.#ending ? DONE : await this.nextOfSource();
    if (result.done) this.end();
    else await this.check();
    if (!this.#ending) return result;
    const { error } = this.#ending;
    this.#ending = {};
    if (error) throw error as Error;
    return DONE;
  }

  return(): Promise<IteratorResult<T>> {
    this.end();
    return Promise.resolve(DONE);
  }

  check(): Promise<void> {
    return this.authorize().catch((error: unknown) => this.end(error));
  }

  end(error?: unknown): void {
    if (this.#ending) return;
    this.#ending = { error };
    this.onEnd();
    this.#wake?.();
    // An app's generator ends only when it next wakes, so this is not waited for.
    this.source.return?.().catch(() => undefined);
  }

  private nextOfSource(): Promise<IteratorResult<T>> {
    return new Promise((resolve) => {
      this.#wake = () => resolve(DONE);
      this.source.next().then(resolve, (error: unknown) => this.end(error));
    });
  }
}
