import { all, ALWAYS, isNull, not, type Predicate } from '../policy/predicate.js';
import { toSql } from '../policy/to-sql.js';
import { hiddenColumnName, sortedBy, sortedValue } from '../sql/sorted.js';
import type { Position } from './cursor.js';
import type { OrderKey } from './order.js';
import type { Condition, Tables } from './tables.js';

/** One key of an order, as a statement writes it. NULL, and so a hidden value, is its greatest value. */
export class Key {
  readonly descending: boolean;
  readonly isMasked: boolean;
  readonly isNullable: boolean;
  readonly #hasValue: Predicate;

  /** `usesIndex` is false where the rows come from a sub-query, which has no hidden columns. */
  constructor(
    private readonly tables: Tables,
    private readonly key: OrderKey,
    private readonly usesIndex = true,
  ) {
    const { column, relations, descending } = key;
    const mask = tables.maskOf(key);
    this.#hasValue = all(mask, not(isNull(relations.length > 0 ? { ...column, nullable: true } : column)));
    this.descending = descending;
    this.isMasked = mask !== ALWAYS;
    this.isNullable = this.#hasValue !== ALWAYS;
  }

  /** What is compared, in a row that has a value. */
  get value(): string {
    const { tables, key } = this;
    const { sql } = tables;
    const [source, { column, text }] = [tables.sourceOf(key), key];
    if (!text) return sql.column(source, column);
    const isStored =
      this.usesIndex &&
      !sql.dialect.indexesExpressions &&
      source.model.indexes.some(({ options }) => options.sorted?.[column.name]);
    return isStored
      ? sql.column(source, { name: hiddenColumnName(column.name, text) })
      : sortedBy(sql.dialect, sql.column(source, column), text);
  }

  readonly hasValue: Condition = () => toSql(this.tables.sql, this.tables.sourceOf(this.key), this.#hasValue);
  readonly lacksValue: Condition = () =>
    toSql(this.tables.sql, this.tables.sourceOf(this.key), not(this.#hasValue));

  bound(value: unknown): string {
    const [{ sql }, { column, text }] = [this.tables, this.key];
    return text ? sql.bind(sortedValue(sql.dialect, value as string, text)) : sql.value(column, value);
  }

  /** `isUniform` says that all the rows have a value, or none has, so that an index can give the order. */
  term(isUniform = false): string {
    const { descending, tables, key } = this;
    return tables.sql.dialect.sortTerm(
      isUniform || !this.isNullable
        ? { descending, value: () => this.value }
        : {
            descending,
            value: () => tables.shown(key, () => this.value),
            nulls: key.nulls ?? (descending ? 'first' : 'last'),
          },
    );
  }
}

/** Rows that lie side by side in an index on the keys, and so are read by one seek. */
export interface Segment {
  readonly conditions: readonly Condition[];
  /** The keys before this one have one value throughout. */
  readonly start: number;
  /** Whether the key at `start` is known not to be NULL. */
  readonly hasValue: boolean;
}

/** The databases disagree on where NULL sorts, and one seek cannot span values and NULLs. */
export function allSegments([first]: readonly Key[]): Segment[] {
  if (!first?.isNullable) return [{ conditions: [], start: 0, hasValue: true }];
  return [
    { conditions: [first.hasValue], start: 0, hasValue: true },
    { conditions: [first.lacksValue], start: 1, hasValue: false },
  ];
}

/** The rows after a position: for each key, those that tie on the keys before it and lie beyond on that one. */
export function segmentsAfter(keys: readonly Key[], position: Position, seeksByRow: boolean): Segment[] {
  const segments: Segment[] = [];
  const ties: Condition[] = [];
  for (let start = 0, end = 1; start < keys.length; start = end++) {
    const key = keys[start] as Key;
    if (position[start] === null) {
      if (key.descending) segments.push({ conditions: [...ties, key.hasValue], start, hasValue: true });
      ties.push(key.lacksValue);
      continue;
    }
    if (key.isNullable && !key.descending)
      segments.push({ conditions: [...ties, key.lacksValue], start: start + 1, hasValue: false });
    if (key.isNullable) ties.push(key.hasValue);

    // Keys that have no NULL, and that one comparison covers, share a seek.
    const joins = (next: Key | undefined): boolean =>
      !!next &&
      !next.isNullable &&
      position[end] !== null &&
      (!seeksByRow || next.descending === key.descending);
    while (joins(keys[end])) end++;
    const [run, values] = [keys.slice(start, end), position.slice(start, end)];
    segments.push({ conditions: [...ties, () => beyond(run, values, seeksByRow)], start, hasValue: true });
    ties.push(...run.map((each, index) => () => `${each.value} = ${each.bound(values[index])}`));
  }
  return segments;
}

export function inAnyOf(segments: readonly Segment[]): Condition {
  return () =>
    segments.map(({ conditions }) => `(${conditions.map((each) => each()).join(') AND (')})`).join(' OR ');
}

function beyond(keys: readonly Key[], values: Position, seeksByRow: boolean): string {
  const [key, ...others] = keys as [Key, ...Key[]];
  const operator = key.descending ? '<' : '>';
  if (others.length === 0) return `${key.value} ${operator} ${key.bound(values[0])}`;
  if (seeksByRow) {
    const bound = keys.map((each, index) => each.bound(values[index]));
    return `(${keys.map(({ value }) => value).join(', ')}) ${operator} (${bound.join(', ')})`;
  }
  const [past, level] = [beyond([key], values, false), `${key.value} = ${key.bound(values[0])}`];
  return `${past} OR (${level} AND (${beyond(others, values.slice(1), false)}))`;
}
