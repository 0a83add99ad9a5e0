/** Runs some work again and again, never twice at once. */
export class Repeater {
  #timer: NodeJS.Timeout | undefined;
  #round: Promise<void> | undefined;
  #stopped = false;

  /** `work` may resolve with another wait, for this once. */
  constructor(
    private readonly everyMs: number,
    private readonly work: () => Promise<number | void>,
    private readonly onError: (error: unknown) => void,
    private readonly keepsProcessAlive = false,
  ) {}

  start(afterMs = this.everyMs): this {
    if (this.#stopped) return this;
    this.#timer = setTimeout(() => {
      this.#round = this.work()
        // A round that outlives its application fails for that reason alone.
        .catch((error: unknown) => (this.#stopped ? undefined : this.onError(error)))
        .then((waitMs) => void this.start(waitMs ?? this.everyMs));
    }, afterMs);
    if (!this.keepsProcessAlive) this.#timer.unref();
    return this;
  }

  /** Resolves when the round in hand, if any, has ended. */
  stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    return this.#round ?? Promise.resolve();
  }
}
