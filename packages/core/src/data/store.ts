import type { Context } from '../access/context.js';
import type { Clock } from '../runtime/clock.js';
import type { Limits } from '../config/options.js';
import type { Telemetry } from '../runtime/telemetry.js';
import type { Dialect, Result, Statement } from './sql/dialects/dialect.js';
import type { EntityModels } from './entity-models.js';
import type { ColumnModel } from './model/entity-model.js';
import type { Connections } from './sql/connections.js';
import { Transaction } from './sql/transaction.js';
import type { StaffWriteListener } from './write/staff-writes.js';

// One that takes no lock.
const PLAIN_SELECT = /^\s*select\b(?![^]*\b(for\s+(update|share|key|no\s+key)|lock\s+in|\w*advisory\w*)\b)/i;

export interface RemoteClients {
  clientExists(ctx: Context, id: string): Promise<boolean>;
}

/** What the data layer shares inside itself. It applies no scope, so it is never handed to an app. */
export class Store {
  readonly dialect: Dialect;
  readonly telemetry: Telemetry | undefined;
  /** Filled at boot. */
  readonly staffListeners: StaffWriteListener[] = [];
  /** Filled at boot: the columns that lead an index of all their table's rows. */
  readonly indexedColumns = new Set<ColumnModel>();

  constructor(
    readonly connections: Connections,
    readonly models: EntityModels,
    readonly clock: Clock,
    readonly limits: Required<Limits>,
    /** Set when the clients are in another service. */
    readonly remoteClients?: RemoteClients,
  ) {
    this.dialect = connections.dialect;
    this.telemetry = connections.telemetry;
  }

  read(ctx: Context, statement: Statement): Promise<Result> {
    return transactionOf(ctx)?.read(statement) ?? this.connections.read(statement, ctx.claimant);
  }

  /** `read`, for a statement that Lys wrote. */
  select(ctx: Context, statement: Statement): Promise<Result> {
    return transactionOf(ctx)?.select(statement) ?? this.connections.select(statement, ctx.claimant);
  }

  /** A statement that an app wrote. In a transaction it is undone with the rest, even if it is a SELECT. */
  raw(ctx: Context, statement: Statement): Promise<Result> {
    if (!PLAIN_SELECT.test(statement.text))
      return this.writing(ctx, (_inside, transaction) => transaction.write(statement));
    const transaction = this.dialect.hasStoredFunctions ? transactionOf(ctx) : undefined;
    return transaction ? transaction.call(statement) : this.read(ctx, statement);
  }

  /** Works in the context's transaction, or in a new one if it has none. */
  writing<T>(ctx: Context, work: (ctx: Context, transaction: Transaction) => Promise<T>): Promise<T> {
    const current = transactionOf(ctx);
    if (current) return work(ctx, current);
    return Transaction.run(this.connections, ctx.claimant, (transaction) =>
      work(ctx.with({ transaction }), transaction),
    );
  }

  async onApplicationShutdown(): Promise<void> {
    await this.connections.close();
  }
}

export function transactionOf(ctx: Context): Transaction | undefined {
  const { transaction } = ctx.state;
  return transaction instanceof Transaction && !transaction.committed ? transaction : undefined;
}
