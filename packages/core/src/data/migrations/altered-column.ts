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
