import { Pool, TimeoutError } from 'tarn';
import type { DatabaseSettings } from '../../config/database-settings.js';
import { FairShares } from '../../runtime/fair-shares.js';
import type { ConnectionClaim, ConnectionShares } from './connection-shares.js';
import { databaseUnavailable } from './database-errors.js';
import type { Connection } from './dialects/dialect.js';

// A connection that answered a moment ago is not pinged, or a busy pool would double its statements.
const PING_AFTER_IDLE_MS = 1000;
const CLOSE_OVERFLOW_AFTER_MS = 10_000;
const RENEW_AT_MOST_EVERY_MS = 1000;

interface Use {
  readonly openedAt: number;
  usedAt: number;
  claim?: ConnectionClaim;
}

/** Connections that are opened when needed, and handed out in fair shares. */
export class ConnectionPool {
  readonly #pool: Pool<Connection>;
  readonly #shares: FairShares<ConnectionClaim>;
  readonly #uses = new WeakMap<Connection, Use>();
  #renewedAt = -Infinity;
  #closed = false;

  constructor(
    connect: () => Promise<Connection>,
    private readonly settings: DatabaseSettings,
    shares?: ConnectionShares,
  ) {
    // The wait for a turn is over when Tarn is asked, so its time is for connecting.
    const { poolTimeoutSeconds, connectTimeoutSeconds = 0 } = settings;
    const timeout = Math.ceil(Math.max(poolTimeoutSeconds, connectTimeoutSeconds) * 1000);
    const capacity = settings.poolSize + settings.poolOverflow;
    this.#shares = new FairShares({
      capacity,
      timeout: { seconds: poolTimeoutSeconds, error: () => this.timedOut(), isForAll: true },
      admits: shares?.admits.bind(shares),
    });
    this.#pool = new Pool({
      create: async () => {
        const connection = await connect();
        this.#uses.set(connection, { openedAt: performance.now(), usedAt: performance.now() });
        return connection;
      },
      destroy: (connection) => connection.close(),
      // Tarn awaits this, although its types say otherwise.
      validate: (connection) => this.isUsable(connection) as boolean,
      min: settings.poolSize,
      max: capacity,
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

  /** Each call needs a claim of its own. */
  async acquire(claim: ConnectionClaim): Promise<Connection> {
    const turn = this.#shares.enter(claim);
    if (turn) await turn;
    try {
      if (this.#closed) throw new Error('The application has shut down.');
      const connection = await this.#pool.acquire().promise;
      (this.#uses.get(connection) as Use).claim = claim;
      return connection;
    } catch (error) {
      this.#shares.leave(claim);
      throw error instanceof TimeoutError ? this.timedOut() : databaseUnavailable(error);
    }
  }

  release(connection: Connection): void {
    const use = this.#uses.get(connection) as Use;
    const { claim } = use;
    [use.usedAt, use.claim] = [performance.now(), undefined];
    this.#pool.release(connection);
    if (claim) this.#shares.leave(claim);
  }

  /** Replaces each open connection at its next use, since its address may now lead to another server. */
  renew(): void {
    if (performance.now() - this.#renewedAt > RENEW_AT_MOST_EVERY_MS) this.#renewedAt = performance.now();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#pool.destroy();
  }

  private timedOut(): Error {
    return databaseUnavailable(
      new Error(
        `No connection came free within ${this.settings.poolTimeoutSeconds} seconds. Inside a transaction, using the outer context can cause this.`,
      ),
    );
  }

  private isUsable(connection: Connection): boolean | Promise<boolean> {
    const { openedAt, usedAt } = this.#uses.get(connection) as Use;
    const now = performance.now();
    const isOld = openedAt < this.#renewedAt || now - openedAt > this.settings.recycleSeconds * 1000;
    if (connection.broken || isOld) return false;
    if (!this.settings.prePing || now - usedAt < PING_AFTER_IDLE_MS) return true;
    return connection.run({ text: 'SELECT 1' }).then(
      () => true,
      () => false,
    );
  }
}
