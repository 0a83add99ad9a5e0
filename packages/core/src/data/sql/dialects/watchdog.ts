// The server ends a slow statement itself. This is for a server that has gone silent.
const GRACE_SECONDS = 2;

/** Cuts a connection whose statement has had no answer well past the time limit. */
export class Watchdog {
  enabled = true;
  readonly #timer: NodeJS.Timeout | undefined;
  #running = 0;

  constructor(seconds: number, cut: () => void) {
    const check = (): void => void (this.enabled && this.#running > 0 && cut());
    if (seconds > 0) this.#timer = setTimeout(check, (seconds + GRACE_SECONDS) * 1000).unref();
  }

  async watch<T>(answer: Promise<T>): Promise<T> {
    this.#running++;
    this.#timer?.refresh();
    try {
      return await answer;
    } finally {
      this.#running--;
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}
