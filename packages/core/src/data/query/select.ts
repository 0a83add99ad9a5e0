import { fixedBy } from '../policy/evaluate.js';
import { leavesOf, type Predicate } from '../policy/predicate.js';
import type { Dialect, Statement } from '../sql/dialects/dialect.js';
import { Sql } from '../sql/sql.js';
import type { Position } from './cursor.js';
import type { Joined } from './joined.js';
import { allSegments, inAnyOf, Key, type Segment, segmentsAfter } from './keyset.js';
import { type Order, reversed } from './order.js';
import { type RowReader, selectList } from './row-reader.js';
import { bestSortIndex } from './sort-index.js';
import { type Condition, type Selection, Tables } from './tables.js';

/** A stretch of rows in an order. */
export interface Stretch {
  readonly order: Order;
  readonly after?: Position;
  readonly before?: Position;
  readonly limit?: number;
  readonly offset?: number;
  readonly isPage?: boolean;
  readonly locks?: boolean;
  /** The limit is for the rows of each parent. */
  readonly perParent?: boolean;
  /** After the row's columns: the values of the order's keys, and then the parent's key. */
  readonly selectsKeys?: boolean;
  readonly selectsParent?: boolean;
  /** After all those: a column for each. */
  readonly joined?: readonly Joined[];
}

// SQLite binds 32,766 values at most, and each seek repeats the filter's.
const MAX_VALUES = 32_000;

/** With no `reader`, it leaves the rows' own columns out. */
export function selectStatement(
  dialect: Dialect,
  selection: Selection,
  stretch: Stretch,
  reader?: RowReader,
): Statement {
  const select = (): Select => new Select(new Sql(dialect), selection, stretch, reader);
  if (stretch.perParent) return select().perParent();
  const statement = select().bySeeks();
  return (statement.values?.length ?? 0) > MAX_VALUES ? select().plain() : statement;
}

/** A SELECT to put inside another statement: its select list, and all that follows it. */
export function selectParts(
  sql: Sql,
  selection: Selection,
  stretch: Stretch,
  reader: RowReader,
): [expressions: string[], rest: string] {
  return new Select(sql, selection, stretch, reader).parts();
}

/** Writes one SELECT of rows. Its parts bind their values, so each is written in the order in which it stands. */
class Select {
  readonly #tables: Tables;
  readonly #keys: readonly Key[];

  constructor(
    private readonly sql: Sql,
    private readonly selection: Selection,
    private readonly stretch: Stretch,
    private readonly reader: RowReader | undefined,
  ) {
    const { keys, viewer } = stretch.order;
    this.#tables = new Tables(sql, selection, keys, viewer);
    // No index serves an order through a relation, or skips to an offset.
    sql.mayScan ||= (this.#tables.hasJoins && !selection.parents) || !!stretch.offset;
    this.#keys = keys.map((key) => new Key(this.#tables, key));
  }

  plain(): Statement {
    return this.sql.statement(this.#plain() + (this.stretch.locks ? this.sql.dialect.forUpdate : ''));
  }

  /** Reads each segment of the order by a seek of its own, and merges the few rows that they give. */
  bySeeks(): Statement {
    const { sql, stretch } = this;
    const { after, limit, offset, locks, order } = stretch;
    if (
      limit === undefined ||
      offset ||
      locks ||
      this.#tables.hasJoins ||
      this.#fence ||
      order.keys[0]?.nulls
    )
      return this.plain();
    // Given `client_id = ?`, MariaDB may walk a large client's rows from the first instead of seeking to the
    // cursor. It seeks when the client is a range, and leads the order.
    sql.asRange = !sql.dialect.seeksByRow && stretch.isPage ? this.#tenant : undefined;
    if (sql.asRange) this.#tables.index = bestSortIndex(this.selection, order);

    const segments = after
      ? segmentsAfter(this.#keys, after, sql.dialect.seeksByRow)
      : allSegments(this.#keys);
    const columns = this.#columns().join(', ');
    if (segments.length === 1)
      return sql.statement(`SELECT ${columns} ${this.#seek(segments[0] as Segment)}`);
    const seeks = segments.map(
      (segment, index) => `SELECT * FROM (SELECT * ${this.#seek(segment)}) _seek${index}`,
    );
    const terms = order.keys.map((key) => new Key(this.#tables, key, false).term());
    return sql.statement(
      `SELECT ${columns} FROM (${seeks.join(' UNION ALL ')}) ${this.#tables.source.alias} ORDER BY ${terms.join(', ')}${this.#limit()}`,
    );
  }

  perParent(): Statement {
    const { sql, selection, stretch } = this;
    const { keyTable } = sql.dialect;
    const { parents } = selection;
    // A LATERAL join seeks to each parent's first rows, where a window reads them all.
    if (keyTable && parents?.keys) {
      const keys = keyTable(parents.keys, parents.to.type, sql.bind);
      const each = new Select(
        sql,
        { ...selection, parents: { ...parents, keys: undefined, outerKey: '_keys._key' } },
        stretch,
        this.reader,
      );
      return sql.statement(`SELECT _rows.* FROM ${keys}, LATERAL (${each.#plain()}) _rows`);
    }
    const columns = this.#columns().map((column, index) => `${column} AS _${index}`);
    const place = `ROW_NUMBER() OVER (PARTITION BY ${this.#tables.parentKey} ORDER BY ${this.#terms()}) AS _place`;
    const rows = `SELECT ${columns.join(', ')}, ${place} ${this.#tables.clauses(this.#bounds())}`;
    return sql.statement(
      `SELECT * FROM (${rows}) _rows WHERE _place <= ${sql.bind(stretch.limit)} ORDER BY _place`,
    );
  }

  parts(): [expressions: string[], rest: string] {
    return [
      this.#columns(),
      `${this.#tables.clauses(this.#bounds(), this.#fence)} ORDER BY ${this.#terms()}${this.#limit()}`,
    ];
  }

  #plain(): string {
    const [columns, rest] = this.parts();
    return `SELECT ${columns.join(', ')} ${rest}`;
  }

  #seek({ conditions, start, hasValue }: Segment): string {
    const { asRange, dialect } = this.sql;
    const clauses = this.#tables.clauses([...conditions, ...this.#beforeEnd()]);
    const terms = this.#keys.flatMap((key, index) => {
      if (index >= start) return key.term(index === start && hasValue);
      // PostgreSQL needs a column that is held to NULL in the order to use its index, and MariaDB needs it left out.
      return dialect.seeksByRow && !key.isMasked ? key.term(true) : [];
    });
    const tenant = asRange ? `${asRange}${this.#keys[0]?.descending ? ' DESC' : ''}, ` : '';
    return `${clauses} ORDER BY ${tenant}${terms.join(', ')}${this.#limit()}`;
  }

  #columns(): string[] {
    const { sql, selection, stretch } = this;
    const { model, viewer, readable, parents } = selection;
    const tables = this.#tables;
    const columns = this.reader
      ? [...selectList(sql, tables.source, model.policy.masks(viewer, readable), this.reader)]
      : [];
    for (const key of stretch.selectsKeys ? stretch.order.keys : [])
      columns.push(sql.dialect.selected(tables.shown(key), key.column));
    if (stretch.selectsParent && parents) columns.push(sql.dialect.selected(tables.parentKey, parents.to));
    for (const { select } of stretch.joined ?? []) columns.push(select(sql, tables.source));
    return columns;
  }

  #terms(): string {
    return this.#keys.map((key) => key.term()).join(', ');
  }

  #bounds(): Condition[] {
    const { after } = this.stretch;
    const from = after ? [inAnyOf(segmentsAfter(this.#keys, after, this.sql.dialect.seeksByRow))] : [];
    return [...from, ...this.#beforeEnd()];
  }

  #beforeEnd(): Condition[] {
    const { before, order } = this.stretch;
    if (!before) return [];
    const keys = reversed(order).keys.map((key) => new Key(this.#tables, key));
    return [inAnyOf(segmentsAfter(keys, before, this.sql.dialect.seeksByRow))];
  }

  #limit(): string {
    const { dialect, bind } = this.sql;
    const { offset, limit = offset ? Number.MAX_SAFE_INTEGER : undefined } = this.stretch;
    if (limit === undefined) return '';
    return ` LIMIT ${dialect.pageLimit(limit, bind)}${offset ? ` OFFSET ${dialect.pageLimit(offset, bind)}` : ''}`;
  }

  /** Led by an order and a limit, the planner might test row after row for a rare word. */
  get #fence(): string | undefined {
    const fence = this.sql.dialect.wordIndex?.fence;
    return fence && !this.stretch.locks && seeksWords(this.selection.filter) ? fence : undefined;
  }

  /** The client or the owner, if the policy holds it to one value. */
  get #tenant(): string | undefined {
    const { model, readable } = this.selection;
    const [{ client, owner }, fixed] = [model.policy.placement, fixedBy(readable)];
    const column = [client, owner].find((each) => each && each.property in fixed);
    return column && this.sql.column(this.#tables.source, column);
  }
}

function seeksWords(predicate: Predicate): boolean {
  return leavesOf(predicate).some((leaf) =>
    leaf.kind === 'related' ? seeksWords(leaf.term) : leaf.kind === 'match' && leaf.seeksWords,
  );
}
