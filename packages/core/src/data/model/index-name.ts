import { createHash } from 'node:crypto';

// PostgreSQL cuts a longer name in silence.
const MAX_LENGTH = 63;

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);

export function shortened(name: string): string {
  return name.length <= MAX_LENGTH ? name : `${name.slice(0, MAX_LENGTH - 9)}_${digestOf(name)}`;
}

/** Migrations name indexes and constraints by this rule, which is how a refusal is traced back to its columns. */
export function indexName(
  table: string,
  columns: readonly string[],
  kind: 'key' | 'idx' | 'fkey' | 'check',
): string {
  return shortened([table, ...columns, kind].join('_'));
}
