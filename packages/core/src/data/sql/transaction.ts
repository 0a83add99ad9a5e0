import type { Claimant } from '../../access/claimant.js';
import type { UnitOfWork } from '../../access/context.js';
import type { BootLock, Connection, Result, Statement } from './dialects/dialect.js';
import type { Connections } from './connections.js';

const BUSY =
  'An attempt is running in this transaction. Await it, and write only with the context that it gives.';

/**
 * A transaction that takes its connection at its first write or lock. Under READ COMMITTED, earlier
 * reads see the same rows either way, and nothing is held while a password is hashed or a service called.
 */
export class Transaction implements UnitOfWork {
  /** Says whether to send a failed statement again, where its failure does not end the transaction. */
  retries: ((error: unknown) => Promise<boolean>) | undefined;
  /** The webservice whose method is the last thing that it runs. */
  lastMethod: string | undefined;
  /** What that method has returned. It commits as soon as this promise is fulfilled. */
  lastStep: unknown;
  #state: 'open' | 'committed' | 'rolled back' = 'open';
  #connection: Promise<Connection> | undefined;
  /** A transaction and its attempts share a connection, so their statements wait in one queue. */
  readonly #queue: { last: Promise<unknown> };
  #written = false;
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
    private readonly claimant: Claimant,
    private readonly turn?: () => Promise<void> | undefined,
    /** Set for a savepoint. */
    private readonly outer?: Transaction,
  ) {
    this.#queue = outer ? outer.#queue : { last: Promise.resolve() };
  }

  /** Commits if the work succeeds, and rolls back if not. `turn` is awaited before a connection is taken. */
  static run<T>(
    connections: Connections,
    claimant: Claimant,
    work: (transaction: Transaction) => Promise<T>,
    turn?: () => Promise<void> | undefined,
  ): Promise<T> {
    // Even the reads before its first write go on when the caller has left.
    const steady = claimant.abortable ? { ...claimant, abortable: undefined } : claimant;
    return new Transaction(connections, steady, turn).complete(work);
  }

  /** Works under a savepoint, so that a failure undoes this work alone. */
  async attempt<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    if (this.#inner) throw new Error(BUSY);
    this.#inner = new Transaction(this.connections, this.claimant, undefined, this);
    return this.#inner.complete(work).finally(() => (this.#inner = undefined));
  }

  /** Whether it, or the transaction that it is an attempt of, holds a connection. */
  get begun(): boolean {
    return this.outer?.begun ?? this.#connection !== undefined;
  }

  /** Whether it, or the transaction that it is an attempt of, has written or locked rows. */
  get written(): boolean {
    return this.outer?.written ?? this.#written;
  }

  get committed(): boolean {
    return this.#state === 'committed' && !this.#failure && (this.outer?.committed ?? true);
  }

  // Once there is a connection, an attempt reads under its savepoint, so that a failed read undoes it alone.
  read(statement: Statement): Promise<Result> {
    return this.#state === 'open' && this.begun
      ? this.enqueue(statement)
      : (this.outer?.read(statement) ?? this.connections.read(statement, this.claimant));
  }

  select(statement: Statement): Promise<Result> {
    return this.#state === 'open' && this.begun
      ? this.enqueue(statement)
      : (this.outer?.select(statement) ?? this.connections.select(statement, this.claimant));
  }

  /** A SELECT that may call a function which writes, and so must be undone with the rest. */
  call(statement: Statement): Promise<Result> {
    return this.#state === 'committed' && this.outer ? this.outer.call(statement) : this.enqueue(statement);
  }

  write(statement: Statement): Promise<Result> {
    // The attempt's failure would take this write along.
    if (this.#inner) return Promise.reject(new Error(BUSY));
    this.outermost.#written = true;
    return this.enqueue(statement);
  }

  /** For a write that nothing follows. If nothing came before it either, it commits by itself, in one round trip. */
  writeLast(statement: Statement): Promise<Result> {
    if (this.begun || this.outer || this.#inner || this.#failure || this.#abandoned || this.#state !== 'open')
      return this.write(statement);
    return this.inTurn(() => this.connections.write(statement, this.claimant)).then(
      (result) => (this.connections.noteWrite(), result),
      (error: unknown) => {
        this.connections.noteWrite(error);
        this.fail(error);
        throw error;
      },
    );
  }

  private get outermost(): Transaction {
    return this.outer?.outermost ?? this;
  }

  /** Its own failure, or that of a transaction around it. */
  private get loss(): { error: unknown } | undefined {
    return this.#failure ?? this.outer?.loss;
  }

  private enqueue(statement: Statement): Promise<Result> {
    // A branch of a failed `Promise.all` may still be running, and must not write on its own.
    if (this.#state !== 'open') return Promise.reject(new Error(`The transaction has been ${this.#state}.`));
    const opening = (this.#connection ??= this.begin());
    opening.catch((error: unknown) => this.fail(error));
    return this.inTurn(async () => {
      if (this.loss) throw this.loss.error;
      const connection = await opening;
      try {
        return await this.runPersistently(connection, statement);
      } catch (error) {
        // PostgreSQL loses the whole transaction with one failed statement, so it is lost on every database.
        this.fail(error);
        // Until then PostgreSQL would also refuse the next statement of the transaction around this one.
        if (this.outer) await this.runOnSavepoint(this.outer, connection, 'ROLLBACK TO');
        throw error;
      }
    });
  }

  private async runPersistently(connection: Connection, statement: Statement): Promise<Result> {
    for (;;) {
      try {
        return await this.connections.runOn(connection, statement);
      } catch (error) {
        this.connections.noteWrite(error);
        if (!(await this.retries?.(error))) throw error;
      }
    }
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.#queue.last.then(step);
    this.#queue.last = result.catch(() => undefined);
    return result;
  }

  /** Waits until no other instance is migrating or loading fixtures. No time limit holds from here on. */
  async takeBootLock(): Promise<void> {
    const { take = 'SELECT 1' } = this.bootLock;
    this.#hasBootLock = true;
    await (await (this.#connection ??= this.begin())).limitTime?.(false);
    await this.write({ text: take });
  }

  private get bootLock(): BootLock {
    const { dialect, settings } = this.connections;
    return dialect.bootLock(settings.database);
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
    return this.connections.begin(this.claimant);
  }

  private async end(succeeded: boolean): Promise<void> {
    this.#state = succeeded ? 'committed' : 'rolled back';
    await this.settle();
    const connection = await this.#connection?.catch(() => undefined);
    const { outer } = this;
    if (connection)
      await (outer
        ? this.inTurn(() => this.leave(outer, connection, succeeded))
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
    await this.#queue.last;
  }

  private async leave(outer: Transaction, connection: Connection, succeeded: boolean): Promise<void> {
    // The outer one is lost, and if it has ended, the connection is another's.
    if (outer.loss) return this.fail(outer.loss.error);
    if (!succeeded || this.#failure) await this.runOnSavepoint(outer, connection, 'ROLLBACK TO');
    if (!outer.loss) await this.runOnSavepoint(outer, connection, 'RELEASE');
  }

  private async runOnSavepoint(outer: Transaction, connection: Connection, verb: string): Promise<void> {
    try {
      await this.connections.runOn(connection, { text: `${verb} ${this.savepoint}` });
    } catch (error) {
      // A deadlock costs MariaDB the whole transaction, and its savepoints with it.
      this.fail(error);
      outer.fail(this.#failure?.error);
    }
  }

  private async finishOn(connection: Connection, succeeded: boolean): Promise<void> {
    try {
      const commits = succeeded && !this.#failure;
      await this.connections.runOn(connection, { text: commits ? 'COMMIT' : 'ROLLBACK' });
      if (commits && this.#written) this.connections.noteWrite();
      if (!this.#hasBootLock) return;
      const { release } = this.bootLock;
      if (release) await this.connections.runOn(connection, { text: release });
      await connection.limitTime?.(true);
    } catch (error) {
      // Closing the connection is the one sure way to end whatever it still holds.
      connection.broken = true;
      this.connections.noteWrite(error);
      this.fail(error);
    } finally {
      this.connections.writers.release(connection);
    }
  }
}
