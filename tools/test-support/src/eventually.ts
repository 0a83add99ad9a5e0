import { setTimeout as sleep } from 'node:timers/promises';

/** Retries an assertion about something that happens in the background. */
export async function eventually<T>(check: () => T | Promise<T>, seconds = 20): Promise<T> {
  for (const deadline = Date.now() + seconds * 1000; ; await sleep(25)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A promise that the test resolves when it chooses. */
export function gate<T = void>(): { open: (value: T) => void; opened: Promise<T> } {
  let open!: (value: T) => void;
  const opened = new Promise<T>((resolve) => (open = resolve));
  return { open, opened };
}
