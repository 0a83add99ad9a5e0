import type { IndexOptions } from '../model/entity-model.js';
import { digestOf, indexName } from '../model/index-name.js';
import { gistOf } from './row-condition.js';

/** What sets an index apart from a plain one on the same columns. Empty for that one. */
export function kindOfIndex({ where, descending = [], sorted = {}, words }: IndexOptions): string {
  const parts = [
    where && gistOf(where),
    ...descending.map((column) => `-${column}`).sort(),
    ...Object.entries(sorted)
      .map((entry) => JSON.stringify(entry))
      .sort(),
    words && 'words',
  ];
  return parts.filter(Boolean).join(' ');
}

export function nameOfIndex(table: string, columns: readonly string[], options: IndexOptions): string {
  const kind = kindOfIndex(options);
  return indexName(table, kind ? [...columns, digestOf(kind)] : columns, options.unique ? 'key' : 'idx');
}

export const checkName = (table: string, condition: string): string =>
  indexName(table, [digestOf(gistOf(condition))], 'check');
