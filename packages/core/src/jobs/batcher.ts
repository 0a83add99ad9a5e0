interface Waiting<Item, Result> {
  readonly item: Item;
  readonly resolve: (result: Result) => void;
  readonly reject: (error: unknown) => void;
}

const MAX_BATCH = 500;

/** Works on one batch at a time, made of whatever came in meanwhile: alone when idle, and in bulk under load. */
export class Batcher<Item, Result> {
  readonly #waiting: Waiting<Item, Result>[] = [];
  #busy = false;

  constructor(private readonly work: (items: Item[]) => Promise<Result>) {}

  /** Resolves with the result of the batch that the item went into. */
  add(item: Item): Promise<Result> {
    if (!this.#busy) setImmediate(() => void this.drain());
    this.#busy = true;
    return new Promise((resolve, reject) => this.#waiting.push({ item, resolve, reject }));
  }

  private async drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      const batch = this.#waiting.splice(0, MAX_BATCH);
      try {
        const result = await this.work(batch.map(({ item }) => item));
        for (const { resolve } of batch) resolve(result);
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    this.#busy = false;
  }
}
