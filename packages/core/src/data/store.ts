import type { Context } from '../access/context.js';
import type { Clock } from '../runtime/clock.js';
import type { Limits } from '../config/options.js';
import type { Telemetry } from '../runtime/telemetry.js';
import type { Dialect, Result, Statement } from './sql/dialects/dialect.js';
import type { EntityModels } from './model/entity-models.js';
import type { Connections } from './sql/connections.js';
import { Transaction } from './sql/transaction.js';

/** What the data layer shares inside itself. It applies no scope, so it is never handed to an app. */
export class Store {
  readonly dialect: Dialect;
  readonly telemetry: Telemetry | undefined;
  /** Set when the clients are in another service. */
  remoteClientExists: ((ctx: Context, id: string) => Promise<boolean>) | undefined;

  constructor(
    readonly connections: Connections,
    readonly models: EntityModels,
    readonly clock: Clock,
    readonly limits: Limits,
  ) {
    this.dialect = connections.dialect;
    this.telemetry = connections.telemetry;
  }

  read(ctx: Context, statement: Statement): Promise<Result> {
    return (transactionOf(ctx) ?? this.connections).read(statement);
  }

  /** `read`, for a statement that Lys wrote. */
  select(ctx: Context, statement: Statement): Promise<Result> {
    return (transactionOf(ctx) ?? this.connections).select(statement);
  }

  /** Works in the context's transaction, or in a new one if it has none. */
  writing<T>(ctx: Context, work: (ctx: Context, transaction: Transaction) => Promise<T>): Promise<T> {
    const current = transactionOf(ctx);
    if (current) return work(ctx, current);
    return Transaction.run(this.connections, (transaction) => work(ctx.with({ transaction }), transaction));
  }

  async onApplicationShutdown(): Promise<void> {
    await this.connections.close();
  }
}

export function transactionOf(ctx: Context): Transaction | undefined {
  const { transaction } = ctx.state;
  return transaction instanceof Transaction && !transaction.committed ? transaction : undefined;
}
