import type { DatabaseSettings } from '../../config/database-settings.js';
import type { Telemetry } from '../../runtime/telemetry.js';
import { BootError } from '../../errors/boot-error.js';
import { LysError } from '../../errors/lys-error.js';
import type { Connection, Dialect, Result, Statement } from './dialects/dialect.js';
import { DIALECTS } from './dialects/dialects.js';
import { ConnectionPool, databaseUnavailable } from './connection-pool.js';
import { ReadBatches } from './read-batches.js';

/** The pools of one application, and the one place where a statement meets a connection. */
export class Connections {
  readonly dialect: Dialect;
  readonly writers: ConnectionPool;
  readonly maxWriters: number;
  readonly #readers: ConnectionPool;
  readonly #batches: ReadBatches | undefined;
  /** Told of every statement that is about to run. */
  readonly observers = new Set<(statement: Statement) => void>();

  constructor(
    private readonly settings: DatabaseSettings,
    readonly telemetry?: Telemetry,
  ) {
    const dialect = DIALECTS[settings.type];
    const sized = dialect.singleWriter
      ? { ...settings, poolSize: 1, poolOverflow: 0, prePing: false }
      : settings;
    this.dialect = dialect;
    this.maxWriters = sized.poolSize + sized.poolOverflow;
    this.writers = new ConnectionPool(() => dialect.connect(settings, 'writer'), sized);
    this.#readers = dialect.singleWriter
      ? new ConnectionPool(() => dialect.connect(settings, 'reader'), sized)
      : this.writers;
    if (dialect.batchesReads && settings.batchReads)
      this.#batches = new ReadBatches({
        runAll: (statements) => this.readAll(statements),
        mayBeOwnFault: (error) => !(error instanceof LysError) || dialect.faultOf(error.cause) === 'too-slow',
      });
  }

  /** Stops the boot, with the driver's reason, if the database cannot be reached. */
  async verify(): Promise<void> {
    try {
      await this.read({ text: 'SELECT 1' });
    } catch (error) {
      const cause = ((error as Error).cause ?? error) as Error & { code?: string };
      if (cause instanceof BootError) throw cause;
      const { type, host, port, database } = this.settings;
      const place = host ? ` at ${host}${port ? `:${port}` : ''}` : '';
      throw new BootError([
        `The ${type} database ${database}${place} cannot be opened: ${cause.message || cause.code}`,
      ]);
    }
  }

  /** Runs a statement outside any transaction. */
  read(statement: Statement): Promise<Result> {
    return this.runIn(this.#readers, statement);
  }

  /** `read`, for a statement that Lys wrote: it has no effect, so it may travel with others and be sent again. */
  select(statement: Statement): Promise<Result> {
    const batches = this.#batches;
    return batches ? this.observed(statement, () => batches.read(statement)) : this.read(statement);
  }

  /** Runs a statement that commits by itself. */
  write(statement: Statement): Promise<Result> {
    return this.runIn(this.writers, statement);
  }

  private async runIn(pool: ConnectionPool, statement: Statement): Promise<Result> {
    const connection = await pool.acquire();
    try {
      return await this.runOn(connection, statement);
    } finally {
      pool.release(connection);
    }
  }

  private async readAll(statements: readonly Statement[]): Promise<Result[]> {
    const connection = await this.#readers.acquire();
    try {
      return await (connection.runAll?.(statements) ?? []);
    } catch (cause) {
      throw this.explain(cause, connection);
    } finally {
      this.#readers.release(connection);
    }
  }

  async begin(connection: Connection): Promise<void> {
    const statement = { text: this.dialect.begin };
    if (!connection.sendWithNext) return void (await this.runOn(connection, statement));
    for (const observe of this.observers) observe(statement);
    connection.sendWithNext(statement.text);
  }

  runOn(connection: Connection, statement: Statement): Promise<Result> {
    return this.observed(statement, async () => {
      try {
        return await connection.run(statement);
      } catch (cause) {
        throw this.explain(cause, connection);
      }
    });
  }

  private observed(statement: Statement, run: () => Promise<Result>): Promise<Result> {
    for (const observe of this.observers) observe(statement);
    if (!this.telemetry) return run();
    const name = /^\s*([a-z]+)/i.exec(statement.text)?.[1]?.toUpperCase() ?? 'SQL';
    const system = this.dialect.name === 'postgres' ? 'postgresql' : this.dialect.name;
    const labels = { 'db.system.name': system, 'db.operation.name': name };
    const details = { 'db.query.text': statement.text.slice(0, 2000) };
    return this.telemetry.measure({ kind: 'statement', name, labels, details }, run);
  }

  private explain(cause: unknown, connection: Connection): unknown {
    switch (this.dialect.faultOf(cause)) {
      case 'unavailable':
        connection.broken = true;
        return databaseUnavailable(cause);
      case 'duplicate':
        return new LysError('CONFLICT', 'Such a row already exists.', { cause });
      case 'foreign-key':
        return new LysError('CONFLICT', 'Other rows refer to this one, or it refers to one that is gone.', {
          cause,
        });
      case 'check':
        return new LysError('INVALID_INPUT', 'The values fail a check.', { cause });
      case 'contention':
        return new LysError('CONTENTION', 'Another request was changing the same rows. Try again.', {
          cause,
        });
      case 'too-slow': {
        const limit = `${this.settings.statementTimeoutSeconds} seconds (database.statementTimeoutSeconds)`;
        return new LysError('SERVICE_UNAVAILABLE', `A statement was over the limit of ${limit}.`, { cause });
      }
      default:
        return cause;
    }
  }

  async close(): Promise<void> {
    await Promise.all([...new Set([this.#readers, this.writers])].map((pool) => pool.close()));
  }
}
