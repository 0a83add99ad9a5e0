/** Lets a limited number of holders in, and the others in the order in which they came. */
export class Semaphore {
  readonly #inside = new Set<object>();
  readonly #waiting = new Map<object, { resolve: () => void; reject: (reason: Error) => void }>();

  constructor(private readonly capacity: number) {}

  enter(holder: object): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting.set(holder, { resolve, reject });
      this.admit();
    });
  }

  /** Fails a holder's wait, if it is still waiting. */
  turnAway(holder: object, reason: Error): void {
    this.#waiting.get(holder)?.reject(reason);
    this.#waiting.delete(holder);
  }

  leave(holder: object): void {
    if (this.#inside.delete(holder)) this.admit();
  }

  private admit(): void {
    for (const [holder, { resolve }] of this.#waiting) {
      if (this.#inside.size >= this.capacity) return;
      this.#waiting.delete(holder);
      this.#inside.add(holder);
      resolve();
    }
  }
}
