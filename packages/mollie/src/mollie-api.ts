import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MollieClient } from '@mollie/api-client';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { clientLibrary } from './client-library.js';
import { MollieSettings } from './mollie-settings.js';
import { RetryAfter } from './retry-after.js';

/** A call that would have to wait longer fails at once. */
const LONGEST_WAIT_MS = 30_000;

class NoAnswerError extends Error {}

/** Mollie's own client, with a time-out and retries, for whatever else you ask of Mollie. */
@Injectable()
export class MollieApi implements OnApplicationShutdown {
  readonly #client: MollieClient;
  readonly #retryAfter: RetryAfter;

  constructor(private readonly settings: MollieSettings) {
    this.#client = clientLibrary().createMollieClient(settings.client);
    this.#retryAfter = new RetryAfter(settings.client.apiKey ?? settings.client.accessToken ?? '');
  }

  /**
   * Makes one request, and repeats it as the retry strategy says. Pass the key on as `idempotencyKey`, so that
   * a repeat has no second effect. Give a stored key if the same must hold after a crash. Throws the last error.
   */
  async call<T>(
    request: (client: MollieClient, idempotencyKey: string) => Promise<T>,
    key: string = randomUUID(),
  ): Promise<T> {
    const { retry } = this.settings;
    for (let retries = 0; ; retries++) {
      await this.waitAsAsked();
      try {
        return await this.inTime(request(this.#client, key));
      } catch (error) {
        const mayWait = this.#retryAfter.remainingMs <= LONGEST_WAIT_MS;
        if (retries >= retry.maxRetries || !isRetryable(error) || !mayWait) throw error;
      }
      await sleep(retry.delayBeforeAttemptMs(retries + 1));
    }
  }

  /** @internal */
  onApplicationShutdown(): void {
    this.#retryAfter.close();
  }

  /** A rate limit is on the credential, so every call waits, and not only the one that met it. */
  private async waitAsAsked(): Promise<void> {
    for (let ms = this.#retryAfter.remainingMs; ms > 0; ms = this.#retryAfter.remainingMs) {
      if (ms > LONGEST_WAIT_MS)
        throw new Error(`Mollie has asked us to wait ${Math.ceil(ms / 1000)} more seconds.`);
      await sleep(ms);
    }
  }

  // The client has no time-out, and no way to abort a request.
  private inTime<T>(answer: Promise<T>): Promise<T> {
    const { timeoutSeconds } = this.settings;
    return new Promise((resolve, reject) => {
      const giveUp = (): void =>
        reject(new NoAnswerError(`Mollie did not answer in ${timeoutSeconds} seconds.`));
      const timer = setTimeout(giveUp, timeoutSeconds * 1000);
      answer.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}

export const statusOf = (error: unknown): number | undefined =>
  error instanceof clientLibrary().MollieApiError ? error.statusCode : undefined;

export const isDuplicateRefund = (error: unknown): boolean =>
  statusOf(error) === 409 && /duplicate refund/i.test((error as Error).message);

/** Any other 409 means that the key's first request is still running. The client has retried a 5xx already. */
function isRetryable(error: unknown): boolean {
  if (!(error instanceof clientLibrary().MollieApiError))
    return error instanceof NoAnswerError || (error as Error).name === 'FetchError';
  // With no status it is a network error, unless the client itself has refused an id.
  return error.statusCode
    ? [409, 429].includes(error.statusCode) && !isDuplicateRefund(error)
    : !error.message.includes('id appears invalid');
}
