import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { ClientRequest, IncomingMessage } from 'node:http';

const CHANNEL = 'http.client.response.finish';

/** Remembers how long Mollie has asked one credential to wait. Its client shows no headers, so Node is asked. */
export class RetryAfter {
  readonly #authorization: string;
  #until = 0;

  constructor(credential: string) {
    this.#authorization = `Bearer ${credential}`;
    subscribe(CHANNEL, this.#listener);
  }

  get remainingMs(): number {
    return Math.max(0, this.#until - Date.now());
  }

  close(): void {
    unsubscribe(CHANNEL, this.#listener);
  }

  readonly #listener = (message: unknown): void => {
    const { request, response } = message as { request: ClientRequest; response: IncomingMessage };
    if (response.statusCode !== 429 || String(request.getHeader('authorization')) !== this.#authorization)
      return;
    const given = response.headers['retry-after'] ?? '';
    const until = /^\d+$/.test(given) ? Date.now() + Number(given) * 1000 : Date.parse(given);
    if (until > this.#until) this.#until = until;
  };
}
