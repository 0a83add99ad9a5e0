import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { LysLogger } from '../runtime/lys-logger.js';
import { ConnectionPool } from './sql/connection-pool.js';
import { Store } from './store.js';

const FULL_FOR_MS = 10_000;

/** A write that changes nothing, and fails on a database that is read-only or denies it. */
export const emptyWrite = (table: string): string => `UPDATE ${table} SET id = id WHERE 1 = 0`;

/** Whether the database takes writes. It asks on a connection of its own, so a busy pool does not fail it. */
@Injectable()
export class DatabaseHealth implements OnApplicationShutdown {
  #pool: ConnectionPool | undefined;
  #probe: Promise<boolean> | undefined;

  constructor(
    private readonly store: Store,
    private readonly logger: LysLogger,
  ) {}

  /** Probes that overlap share one statement. */
  isReady(): Promise<boolean> {
    return (this.#probe ??= this.probe()
      .catch((error: unknown) => (this.logger.failure('The database is not ready', error), false))
      .finally(() => (this.#probe = undefined)));
  }

  async onApplicationShutdown(): Promise<void> {
    await this.#pool?.close();
  }

  private async probe(): Promise<boolean> {
    const { connections, dialect } = this.store;
    const settings = { ...connections.settings, poolSize: 1, poolOverflow: 0 };
    const pool = (this.#pool ??= new ConnectionPool(() => connections.connect('reader'), settings));
    const connection = await pool.acquire({ tenant: '#probe' });
    try {
      // On SQLite, even that write would wait for the one writer.
      await connections.runOn(connection, {
        text: dialect.singleWriter ? 'SELECT 1' : emptyWrite('lys_schedule'),
      });
    } finally {
      pool.release(connection);
    }
    return performance.now() - (connections.diskFullAt ?? -Infinity) > FULL_FOR_MS;
  }
}
