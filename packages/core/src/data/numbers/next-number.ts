import { createHash } from 'node:crypto';
import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import { storable } from '../model/column-values.js';
import { Sql } from '../sql/sql.js';
import { type Store, transactionOf } from '../store.js';
import { LysCounter } from './counter.entity.js';

/** What `nextNumber` takes. */
export interface NumberOptions {
  /** Default: the caller's client. */
  readonly clientId?: string | null;
  /** Moves the series on to this number, if it is not yet there. For rows that were numbered elsewhere. */
  readonly atLeast?: number;
}

/** The counter's row stays locked until the transaction ends, so a rollback gives the number back. */
export async function nextNumber(
  store: Store,
  ctx: Context,
  series: string,
  { clientId: chosen, atLeast = 1 }: NumberOptions = {},
): Promise<number> {
  const transaction = transactionOf(ctx);
  if (!transaction)
    throw new Error(
      'nextNumber needs the transaction that stores the number. Use it in a mutation, or in database.transaction().',
    );
  const { dialect, models, clock } = store;
  const model = models.of(LysCounter);
  const clientId = storable(model.column('clientId'), chosen ?? ctx.clientId) as string;
  if (!ctx.scope.all && !ctx.viewer.writesIn.includes(clientId))
    throw LysError.at('clientId', 'names no known client', 'NOT_FOUND');
  storable(model.column('series'), series);
  if (!Number.isSafeInteger(atLeast) || atLeast < 1)
    throw LysError.at('atLeast', 'must be a whole number from 1');

  // With a second unique index, MariaDB would lock the gaps beside it, and so other clients' counters.
  const digest = createHash('sha256').update(`${clientId} ${series}`).digest('hex');
  const id = digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
  const row = { id, createdAt: clock.date(), updatedAt: clock.date(), clientId, series, lastNumber: atLeast };
  const [count, read] = [new Sql(dialect), new Sql(dialect)];
  const names = Object.keys(row).map((property) => model.column(property).name);
  const values = Object.entries(row).map(([property, value]) => count.value(model.column(property), value));
  const least = (): string => count.value(model.column('lastNumber'), atLeast);
  const counting = count.statement(
    `INSERT INTO lys_counter (${names.join(', ')}) VALUES (${values.join(', ')})` +
      `${dialect.orUpdate(['id'], ['updated_at'])}, last_number = ` +
      `CASE WHEN lys_counter.last_number < ${least()} THEN ${least()} ELSE lys_counter.last_number + 1 END`,
  );
  // Both are queued at once, so that no other call in this transaction comes between them.
  const [, { rows }] = await Promise.all([
    transaction.write(counting),
    transaction.write(read.statement(`SELECT last_number FROM lys_counter WHERE id = ${read.bind(id)}`)),
  ]);
  return Number(rows[0]?.[0]);
}
