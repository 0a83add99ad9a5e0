import type { Source, Sql } from '../sql/sql.js';
import type { CheckedReference } from './crossing.js';
import { idOf, isShared } from './homes.js';
import { toSql } from './to-sql.js';

/**
 * The condition for a stored row whose reference leads to another client's row, or from a shared row to any
 * client's. One to a user is left alone: they may have been a member when it was written.
 */
export function crossesNow(sql: Sql, source: Source, { from, target, to }: CheckedReference): string {
  const other = sql.nested(target);
  const clientOf = (each: Source): string => idOf(sql, each, each.model.policy.ownership, 'client') ?? 'NULL';
  const isOwnShared = (): string => toSql(sql, source, isShared(source.model.policy.ownership));
  return (
    `EXISTS (SELECT 1 FROM ${sql.from(other)} WHERE ${sql.column(other, to)} = ${sql.column(source, from)} AND ` +
    `(${clientOf(other)} <> ${clientOf(source)} OR (${clientOf(other)} IS NOT NULL AND (${isOwnShared()}))))`
  );
}
