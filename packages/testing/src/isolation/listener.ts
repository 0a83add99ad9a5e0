import { type Client, createClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import type { Answer, TestClient } from '../test-client.js';
import type { Operation } from './report.js';

/** One caller's WebSocket. */
export class Listener {
  readonly #socket: Client;

  constructor({ socketUrl, headers }: TestClient) {
    this.#socket = createClient({
      url: socketUrl,
      webSocketImpl: WebSocket,
      connectionParams: { ...headers },
      retryAttempts: 0,
    });
  }

  /** The list grows as events come. A refused subscription has none. */
  open({ query, variables }: Operation): Answer[] {
    const events: Answer[] = [];
    const ignore = (): void => undefined;
    this.#socket.subscribe(
      { query, variables },
      {
        next: (result) => void (result.data && events.push(result as unknown as Answer)),
        error: ignore,
        complete: ignore,
      },
    );
    return events;
  }

  async close(): Promise<void> {
    await Promise.resolve(this.#socket.dispose()).catch(() => undefined);
  }
}
