import type { ColumnKey } from './base-entities.js';
import { appendTo } from './declarations.js';

export const SORT_INDEXES = Symbol('lys:sort-indexes');
export const WORD_INDEXES = Symbol('lys:word-indexes');

/** The columns of a sort, in order. One of an embedded object is written `'address.city'`. */
export type SortIndexKeys<E> = {
  readonly [K in ColumnKey<E> | `${ColumnKey<E>}.${string}`]?: 'asc' | 'desc';
};

/**
 * An index that serves one sort, and its reverse, so that any page of it is as quick as the first. Lys puts the
 * client or the owner before its columns, and the id after them.
 *
 * ```ts
 * @SortIndex({ priority: 'desc', subject: 'asc' })
 * ```
 */
export function SortIndex<E>(keys: NoInfer<SortIndexKeys<E>>): (entity: abstract new () => E) => void {
  return (entity) => appendTo(SORT_INDEXES, entity, keys);
}

/** An index of a text column's words, which `query.search` uses. SQLite has none, and reads the caller's rows. */
export function WordIndex(): PropertyDecorator {
  return (prototype, property) => appendTo(WORD_INDEXES, prototype.constructor, property);
}
