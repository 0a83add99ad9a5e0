import { createHash } from 'node:crypto';

// PostgreSQL cuts a longer name in silence.
const MAX_LENGTH = 63;

/** Migrations name indexes by this rule, which is how a conflict is traced back to its columns. */
export function indexName(table: string, columns: readonly string[], kind: 'key' | 'idx' | 'fkey'): string {
  const name = [table, ...columns, kind].join('_');
  if (name.length <= MAX_LENGTH) return name;
  return `${name.slice(0, MAX_LENGTH - 9)}_${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
}
