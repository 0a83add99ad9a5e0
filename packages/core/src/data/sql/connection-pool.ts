import { Pool, TimeoutError } from 'tarn';
import type { DatabaseSettings } from '../../config/database-settings.js';
import { LysError } from '../../errors/lys-error.js';
import type { Connection } from './dialects/dialect.js';

// A connection that answered a moment ago is not pinged, or a busy pool would double its statements.
const PING_AFTER_IDLE_MS = 1000;
const CLOSE_OVERFLOW_AFTER_MS = 10_000;

export function databaseUnavailable(cause: unknown): LysError {
  return new LysError('SERVICE_UNAVAILABLE', 'The database is not available. Try again shortly.', { cause });
}

export class ConnectionPool {
  readonly #pool: Pool<Connection>;
  readonly #times = new WeakMap<Connection, { openedAt: number; usedAt: number }>();
  #closed = false;

  constructor(
    connect: () => Promise<Connection>,
    private readonly settings: DatabaseSettings,
  ) {
    const timeout = Math.ceil(settings.poolTimeoutSeconds * 1000);
    this.#pool = new Pool({
      create: async () => {
        const connection = await connect();
        this.#times.set(connection, { openedAt: performance.now(), usedAt: performance.now() });
        return connection;
      },
      destroy: (connection) => connection.close(),
      // Tarn awaits this, although its types say otherwise.
      validate: (connection) => this.isUsable(connection) as boolean,
      min: settings.poolSize,
      max: settings.poolSize + settings.poolOverflow,
      acquireTimeoutMillis: timeout,
      createTimeoutMillis: timeout,
      idleTimeoutMillis: CLOSE_OVERFLOW_AFTER_MS,
      propagateCreateError: true,
    });
    // Its timer alone must not keep alive a process whose boot has failed.
    this.#pool.on('startReaping', () =>
      setImmediate(() => (this.#pool as unknown as { interval?: NodeJS.Timeout }).interval?.unref()),
    );
  }

  async acquire(): Promise<Connection> {
    if (this.#closed) throw databaseUnavailable(new Error('The application has shut down.'));
    try {
      return await this.#pool.acquire().promise;
    } catch (error) {
      const waited = `No connection came free within ${this.settings.poolTimeoutSeconds} seconds. Inside a transaction, using the outer context can cause this.`;
      throw databaseUnavailable(error instanceof TimeoutError ? new Error(waited) : error);
    }
  }

  release(connection: Connection): void {
    const times = this.#times.get(connection);
    if (times) times.usedAt = performance.now();
    this.#pool.release(connection);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#pool.destroy();
  }

  private isUsable(connection: Connection): boolean | Promise<boolean> {
    const { openedAt = 0, usedAt = 0 } = this.#times.get(connection) ?? {};
    const now = performance.now();
    if (connection.broken || now - openedAt > this.settings.recycleSeconds * 1000) return false;
    if (!this.settings.prePing || now - usedAt < PING_AFTER_IDLE_MS) return true;
    return connection.run({ text: 'SELECT 1' }).then(
      () => true,
      () => false,
    );
  }
}
