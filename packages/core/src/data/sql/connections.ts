import { type Claimant, SYSTEM } from '../../access/claimant.js';
import type { DatabaseSettings } from '../../config/database-settings.js';
import { BootError } from '../../errors/boot-error.js';
import { clientLeft } from '../../errors/client-left.js';
import { LysError } from '../../errors/lys-error.js';
import { noteActive } from '../../runtime/active-tenants.js';
import type { Telemetry } from '../../runtime/telemetry.js';
import { whenOverdue } from '../../runtime/when-overdue.js';
import { ConnectionPool } from './connection-pool.js';
import { claimFor, type ConnectionClaim, ConnectionShares, SLOW_MS } from './connection-shares.js';
import { explained } from './database-errors.js';
import type { Connection, Dialect, Result, Statement } from './dialects/dialect.js';
import { DIALECTS } from './dialects/dialects.js';
import { ReadBatches } from './read-batches.js';

/** The pools of one application, and the one place where a statement meets a connection. */
export class Connections {
  readonly dialect: Dialect;
  readonly writers: ConnectionPool;
  readonly maxWriters: number;
  /** Told of every statement that is about to run. */
  readonly observers = new Set<(statement: Statement) => void>();
  /** When a write last failed for a full disk, unless one has committed since. */
  diskFullAt: number | undefined;
  readonly #readers: ConnectionPool;
  readonly #shares: ConnectionShares;
  readonly #batches: ReadBatches | undefined;
  /** OpenTelemetry's name for the server. */
  #system: string | undefined;

  constructor(
    readonly settings: DatabaseSettings,
    readonly telemetry?: Telemetry,
  ) {
    const dialect = DIALECTS[settings.type];
    const sized = dialect.singleWriter
      ? { ...settings, poolSize: 1, poolOverflow: 0, prePing: false }
      : settings;
    this.dialect = dialect;
    this.maxWriters = sized.poolSize + sized.poolOverflow;
    this.#shares = new ConnectionShares(settings);
    this.writers = new ConnectionPool(() => this.connect('writer'), sized, this.#shares);
    this.#readers = dialect.singleWriter
      ? new ConnectionPool(() => this.connect('reader'), sized, this.#shares)
      : this.writers;
    if (dialect.batchesReads && settings.batchReads)
      this.#batches = new ReadBatches({
        runAlone: (statement, claimant) => this.readAlone(statement, claimant, false),
        runAll: (statements, claimant) =>
          this.reading(statements[0] as Statement, claimant, (connection) =>
            this.explaining(connection, connection.runAll?.(statements) ?? Promise.resolve([])),
          ),
        mayBeOwnFault: (error) => !(error instanceof LysError) || dialect.faultOf(error.cause) === 'too-slow',
      });
  }

  /** A connection outside the pools, which the caller closes. */
  async connect(role: 'reader' | 'writer' = 'writer'): Promise<Connection> {
    const connection = await this.dialect.connect(this.settings, role);
    this.#system = connection.system;
    return connection;
  }

  /** Stops the boot, with the driver's reason, if the database cannot be reached. */
  async verify(): Promise<void> {
    const { type, host, port, database, schema } = this.settings;
    try {
      const { rows } = await this.read({ text: schema ? 'SELECT current_schema()' : 'SELECT 1' });
      if (rows[0]?.[0] === null)
        throw new Error(
          `the URL names the schema ${schema}, which does not exist, or which this account may not use.`,
        );
    } catch (error) {
      const cause = ((error as Error).cause ?? error) as Error & { code?: string };
      if (cause instanceof BootError) throw cause;
      const place = host ? ` at ${host}${port ? `:${port}` : ''}` : '';
      throw new BootError([
        `The ${type} database ${database}${place} cannot be opened: ${cause.message || cause.code}`,
      ]);
    }
  }

  /** Runs a statement outside any transaction. It may read any number of rows. */
  read(statement: Statement, claimant = SYSTEM): Promise<Result> {
    return this.readAlone({ ...statement, mayScan: true }, claimant);
  }

  /** `read`, for a statement that Lys wrote: it has no effect, so it may travel with others and be sent again. */
  select(statement: Statement, claimant = SYSTEM): Promise<Result> {
    const batches = this.#batches;
    if (!batches || this.#shares.isHeavy(claimant.tenant, statement))
      return this.readAlone(statement, claimant);
    noteActive(claimant.tenant);
    return this.observed(statement, () => batches.read(statement, claimant));
  }

  /** Runs a statement that commits by itself. */
  async write(statement: Statement, claimant = SYSTEM): Promise<Result> {
    const connection = await this.writers.acquire(claimFor('write', claimant));
    try {
      return await this.runOn(connection, statement);
    } finally {
      this.writers.release(connection);
    }
  }

  /** Gives a connection on which a transaction is open, for `writers.release`. */
  async begin(claimant: Claimant): Promise<Connection> {
    const connection = await this.writers.acquire(claimFor('transaction', claimant));
    const statement = { text: this.dialect.begin };
    try {
      if (!connection.sendWithNext) await this.runOn(connection, statement);
      else {
        for (const observe of this.observers) observe(statement);
        connection.sendWithNext(statement.text);
      }
      return connection;
    } catch (error) {
      this.writers.release(connection);
      throw error;
    }
  }

  runOn(connection: Connection, statement: Statement): Promise<Result> {
    return this.observed(statement, () => this.explaining(connection, connection.run(statement)));
  }

  /** Takes note of a transaction that has committed, or of its error. */
  noteWrite(error?: unknown): void {
    if (!error) this.diskFullAt = undefined;
    else if (this.dialect.faultOf((error as Error).cause) === 'disk-full')
      this.diskFullAt = performance.now();
  }

  async close(): Promise<void> {
    await Promise.all([...new Set([this.#readers, this.writers])].map((pool) => pool.close()));
  }

  private readAlone(statement: Statement, claimant: Claimant, observes = true): Promise<Result> {
    return this.reading(statement, claimant, (connection) => {
      const sent = this.#shares.confined(claimant.tenant, statement);
      return observes ? this.runOn(connection, sent) : this.explaining(connection, connection.run(sent));
    });
  }

  /** Once a read has proved slow, it counts against its tenant, and is cancelled if its client leaves. */
  private async reading<T>(
    statement: Statement,
    claimant: Claimant,
    read: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    const { tenant, abortable } = claimant;
    const claim = claimFor(this.#shares.isHeavy(tenant, statement) ? 'scan' : 'read', claimant);
    let [connection, isSlow] = [undefined as Connection | undefined, false];
    const cancel = (): void => connection?.cancel?.();
    let done: (() => void) | undefined;
    try {
      if (claim.isHeavy) abortable?.signal.throwIfAborted();
      connection = await this.#readers.acquire(claim);
      done = whenOverdue(SLOW_MS, () => {
        isSlow = true;
        this.#shares.noteSlow(tenant, statement);
        if (abortable?.signal.aborted) cancel();
        else abortable?.signal.addEventListener('abort', cancel);
      });
      const result = await read(connection);
      if (claim.isHeavy && !isSlow) this.#shares.noteQuickScan(tenant);
      return result;
    } catch (error) {
      throw abortable?.signal.aborted ? clientLeft() : error;
    } finally {
      done?.();
      if (isSlow) {
        abortable?.signal.removeEventListener('abort', cancel);
        this.#shares.noteSlow(tenant, statement);
      }
      if (connection) this.releaseReader(connection, claim);
    }
  }

  private releaseReader(connection: Connection, { isHeavy }: ConnectionClaim): void {
    // SQLite reads in this thread, so between two scans other requests must get to arrive.
    if (isHeavy && this.dialect.singleWriter) setImmediate(() => this.#readers.release(connection));
    else this.#readers.release(connection);
  }

  private observed(statement: Statement, run: () => Promise<Result>): Promise<Result> {
    for (const observe of this.observers) observe(statement);
    if (!this.telemetry) return run();
    const name = /^\s*([a-z]+)/i.exec(statement.text)?.[1]?.toUpperCase() ?? 'SQL';
    const labels = { 'db.system.name': this.#system ?? this.dialect.name, 'db.operation.name': name };
    const details = { 'db.query.text': statement.text.slice(0, 2000) };
    return this.telemetry.measure({ kind: 'statement', name, labels, details }, run);
  }

  private explaining<T>(connection: Connection, answer: Promise<T>): Promise<T> {
    return answer.catch((cause: unknown) => {
      const fault = this.dialect.faultOf(cause);
      if (fault === 'unavailable') connection.broken = true;
      if (fault === 'read-only') {
        connection.broken = true;
        this.writers.renew();
      }
      throw explained(fault, cause, this.settings);
    });
  }
}
