import type { Dialect, Execute } from '../sql/dialects/dialect.js';
import type { ColumnAlteration, ColumnDefinition } from './migration.js';
import { narrows } from './schema-drift.js';

/** A column once it has been changed. Refuses a change that could lose values, or that means nothing. */
export function alteredColumn(
  place: string,
  before: ColumnDefinition,
  change: ColumnAlteration,
): ColumnDefinition {
  const {
    default: initial = before.default,
    references = before.references,
    onDelete = references ? before.onDelete : undefined,
    ...shape
  } = change;
  const after = {
    ...before,
    ...shape,
    default: initial ?? undefined,
    references: references ?? undefined,
    onDelete: onDelete ?? undefined,
  };
  if (narrows(before, after))
    throw new Error(
      `${place} can only be made wider. Otherwise add a column, copy the values, and drop this one.`,
    );
  if (after.onDelete && (!after.references || (after.onDelete === 'set null' && !after.nullable)))
    throw new Error(
      `${place} can have onDelete only with a foreign key, and 'set null' only if it is nullable.`,
    );
  return after;
}

interface Alteration {
  readonly table: string;
  readonly column: string;
  readonly before: ColumnDefinition;
  readonly after: ColumnDefinition;
}

/** It asks first, since MariaDB would stop half way, and SQLite does not check the rows for a new foreign key. */
export async function refuseUnfitRows(
  dialect: Dialect,
  execute: Execute,
  { table, column, before, after }: Alteration,
): Promise<void> {
  const value = `child.${dialect.quote(column)}`;
  const firstWhere = async (condition: string): Promise<unknown[] | undefined> =>
    (await execute({ text: `SELECT ${value} FROM ${dialect.quote(table)} child WHERE ${condition} LIMIT 1` }))
      .rows[0];

  if (before.nullable && !after.nullable && (await firstWhere(`${value} IS NULL`)))
    throw new Error(
      `${table}.${column} could not become required, since rows hold NULL. Fill them first, with schema.sql.`,
    );
  if (!after.references || after.references === before.references) return;
  const parent = `SELECT 1 FROM ${dialect.quote(after.references)} parent WHERE parent.id = ${value}`;
  const orphan = await firstWhere(`${value} IS NOT NULL AND NOT EXISTS (${parent})`);
  if (orphan)
    throw new Error(
      `${table}.${column} holds ${String(orphan[0])}, which is no id of ${after.references}. Correct such rows first, with schema.sql.`,
    );
}
