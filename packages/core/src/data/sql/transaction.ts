import type { UnitOfWork } from '../../access/context.js';
import type { Connection, Result, Statement } from './dialects/dialect.js';
import type { Connections } from './connections.js';

const BUSY =
  'An attempt is running in this transaction. Await it, and write only with the context that it gives.';

/**
 * A transaction that takes its connection at its first write or lock. Under READ COMMITTED, earlier
 * reads see the same rows either way, and nothing is held while a password is hashed or a service called.
 */
export class Transaction implements UnitOfWork {
  #state: 'open' | 'committed' | 'rolled back' = 'open';
  #connection: Promise<Connection> | undefined;
  #lastStatement: Promise<unknown> = Promise.resolve();
  #failure: { error: unknown } | undefined;
  #abandoned = false;
  /** The database has confirmed the commit. */
  #durable = false;
  #hasBootLock = false;
  /** The attempt that has the connection for now. */
  #inner: Transaction | undefined;
  readonly #effects: (() => void)[] = [];

  private constructor(
    private readonly connections: Connections,
    private readonly turn?: () => Promise<void>,
    /** Set for a savepoint. */
    private readonly outer?: Transaction,
  ) {}

  /** Commits if the work succeeds, and rolls back if not. `turn` is awaited before a connection is taken. */
  static run<T>(
    connections: Connections,
    work: (transaction: Transaction) => Promise<T>,
    turn?: () => Promise<void>,
  ): Promise<T> {
    return new Transaction(connections, turn).complete(work);
  }

  /** Works under a savepoint, so that a failure undoes this work alone. */
  async attempt<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    if (this.#inner) throw new Error(BUSY);
    this.#inner = new Transaction(this.connections, undefined, this);
    return this.#inner.complete(work).finally(() => (this.#inner = undefined));
  }

  /** Whether it holds a connection, which it does from its first write or lock. */
  get begun(): boolean {
    return this.#connection !== undefined;
  }

  get committed(): boolean {
    return this.#state === 'committed' && !this.#failure && (this.outer?.committed ?? true);
  }

  read(statement: Statement): Promise<Result> {
    return this.#connection && this.#state === 'open'
      ? this.enqueue(statement)
      : (this.outer ?? this.connections).read(statement);
  }

  select(statement: Statement): Promise<Result> {
    return this.#connection && this.#state === 'open'
      ? this.enqueue(statement)
      : (this.outer ?? this.connections).select(statement);
  }

  write(statement: Statement): Promise<Result> {
    // The attempt's failure would take this write along.
    return this.#inner ? Promise.reject(new Error(BUSY)) : this.enqueue(statement);
  }

  private enqueue(statement: Statement): Promise<Result> {
    // A branch of a failed `Promise.all` may still be running, and must not write on its own.
    if (this.#state !== 'open') return Promise.reject(new Error(`The transaction has been ${this.#state}.`));
    const connection = (this.#connection ??= this.begin());
    const result = this.#lastStatement.then(async () => {
      if (this.#failure) throw this.#failure.error;
      return this.connections.runOn(await connection, statement);
    });
    // PostgreSQL loses the whole transaction with one failed statement, so it is lost on every database.
    this.#lastStatement = Promise.all([connection, result]).catch((error: unknown) => this.fail(error));
    return result;
  }

  /** Waits until no other instance is migrating or loading fixtures. No time limit holds from here on. */
  async takeBootLock(): Promise<void> {
    const { take = 'SELECT 1' } = this.connections.dialect.bootLock;
    this.#hasBootLock = true;
    await (await (this.#connection ??= this.begin())).limitTime?.(false);
    await this.write({ text: take });
  }

  /** Rules out a commit, even if someone catches the error. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** Rolls back in the end, without an error of its own: the failure has been answered already. */
  abandon(): void {
    this.#abandoned = true;
  }

  afterCommit(effect: () => void): void {
    if (!this.#durable) this.#effects.push(effect);
    else if (this.outer) this.outer.afterCommit(effect);
    else effect();
  }

  private async complete<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    let result: T;
    try {
      result = await work(this);
    } catch (error) {
      await this.end(false);
      throw error;
    }
    await this.end(!this.#abandoned);
    return result;
  }

  // MariaDB lets a savepoint replace another of its name.
  private get savepoint(): string {
    return this.outer ? `${this.outer.savepoint}_` : 'SAVEPOINT lys';
  }

  private async begin(): Promise<Connection> {
    if (this.outer) {
      await this.outer.enqueue({ text: this.savepoint });
      return this.outer.#connection as Promise<Connection>;
    }
    if (this.turn) await this.turn();
    const connection = await this.connections.writers.acquire();
    try {
      await this.connections.runOn(connection, { text: this.connections.dialect.begin });
      return connection;
    } catch (error) {
      this.connections.writers.release(connection);
      throw error;
    }
  }

  private async end(succeeded: boolean): Promise<void> {
    this.#state = succeeded ? 'committed' : 'rolled back';
    await this.settle();
    const connection = await this.#connection?.catch(() => undefined);
    if (connection)
      await (this.outer
        ? (this.#lastStatement = this.leave(this.outer, connection, succeeded))
        : this.finishOn(connection, succeeded));
    if (!succeeded) return;
    if (this.#failure) {
      this.#state = 'rolled back';
      throw this.#failure.error;
    }
    this.#durable = true;
    for (const effect of this.#effects) this.afterCommit(effect);
  }

  /** Waits for the statements on their way. An attempt that is still running must send no more. */
  private async settle(): Promise<void> {
    const inner = this.#inner;
    if (inner) {
      for (const each of [this, inner])
        each.fail(new Error('The transaction ended while an attempt was running.'));
      await inner.settle();
    }
    await this.#lastStatement;
  }

  private async leave(outer: Transaction, connection: Connection, succeeded: boolean): Promise<void> {
    // The outer one is lost, and if it has ended, the connection is another's.
    if (outer.#failure) return this.fail(outer.#failure.error);
    try {
      if (!succeeded || this.#failure)
        await this.connections.runOn(connection, { text: `ROLLBACK TO ${this.savepoint}` });
      await this.connections.runOn(connection, { text: `RELEASE ${this.savepoint}` });
    } catch (error) {
      // A deadlock costs MariaDB the whole transaction, and its savepoints with it.
      this.fail(error);
      outer.fail(this.#failure?.error);
    }
  }

  private async finishOn(connection: Connection, succeeded: boolean): Promise<void> {
    try {
      await this.connections.runOn(connection, { text: succeeded && !this.#failure ? 'COMMIT' : 'ROLLBACK' });
      if (!this.#hasBootLock) return;
      const { release } = this.connections.dialect.bootLock;
      if (release) await this.connections.runOn(connection, { text: release });
      await connection.limitTime?.(true);
    } catch (error) {
      // Closing the connection is the one sure way to end whatever it still holds.
      connection.broken = true;
      this.fail(error);
    } finally {
      this.connections.writers.release(connection);
    }
  }
}
