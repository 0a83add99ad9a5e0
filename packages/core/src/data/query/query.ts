import { In, LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import type { Context } from '../../access/context.js';
import { type Store, transactionOf } from '../store.js';
import type { Result, Statement } from '../sql/dialects/dialect.js';
import type { ColumnKey, RelationKey, Row, Values } from '../model/base-entities.js';
import { comparable } from '../model/column-values.js';
import { type ColumnModel, type EntityModel, type Fields, hasOrder } from '../model/entity-model.js';
import { decodeCursor, encodeCursor, type Order } from './cursor.js';
import { type Page, type PageRequest, pageSize, readsBackward } from './page.js';
import { loadRelation } from './relation-loader.js';
import { noteMasked } from './hidden-values.js';
import { rowReader } from './row-reader.js';
import { RowWriter } from '../write/row-writer.js';
import { searchCondition, searchRun } from './search.js';
import { selectStretch, type Stretch } from './select.js';
import { Sql, type Source } from '../sql/sql.js';
import { type OptionalWhere, type Where, whereCondition } from './where.js';
import { notFound, readOnly } from '../write/refusals.js';
import { all, ALWAYS, any, not, type Predicate, related } from '../policy/predicate.js';
import { maskedColumn, toSql } from '../policy/to-sql.js';

/** A text column, or one reached through a relation: `name`, `category.description`. */
export type SearchPath<E> = ColumnKey<E> | `${RelationKey<E>}.${string}`;

/** It is read when the query runs, so a bad condition rejects that call. */
type Filter = () => Predicate;

interface QueryState {
  readonly filter?: Filter;
  readonly order?: Order;
  readonly relations?: readonly string[];
  readonly locks?: boolean;
}

/** A query on the caller's rows. Each method returns a new query, and none can widen the scope. */
export class Query<E extends Row> {
  readonly #store: Store;
  readonly #model: EntityModel;
  readonly #ctx: Context;
  readonly #state: QueryState;

  /** @internal */
  constructor(store: Store, model: EntityModel, ctx: Context, state: QueryState = {}) {
    this.#store = store;
    this.#model = model;
    this.#ctx = ctx;
    this.#state = state;
  }

  /** Adds conditions. An `undefined` or `null` value is refused, never dropped; use `IsNull()`. */
  where(conditions: Where<E>): Query<E> {
    return this.#combine(all, () => whereCondition(this.#model, this.#ctx.viewer, conditions));
  }

  withId(id: string): Query<E> {
    return this.#combine(all, () => whereCondition(this.#model, this.#ctx.viewer, { id }));
  }

  /** Adds the conditions that have a value, which suits a webservice's optional filters. */
  whereGiven(conditions: OptionalWhere<E>): Query<E> {
    const given = Object.entries(conditions).filter(([, value]) => value !== undefined && value !== null);
    return this.where(Object.fromEntries(given) as Where<E>);
  }

  /** Keeps the rows created in a period, ends included. Either end may be missing. */
  createdBetween(start: Date | null | undefined, end: Date | null | undefined): Query<E> {
    return this.whereGiven({ createdAt: start && MoreThanOrEqual(start) } as OptionalWhere<E>).whereGiven({
      createdAt: end && LessThanOrEqual(end),
    } as OptionalWhere<E>);
  }

  /** Matches the conditions so far, or these. */
  orWhere(conditions: Where<E>): Query<E> {
    return this.#combine(any, () => whereCondition(this.#model, this.#ctx.viewer, conditions));
  }

  /** Keeps the rows whose `column` equals `otherColumn` in some row of another query. */
  whereIn<Other extends Row>(
    column: ColumnKey<E>,
    other: Query<Other>,
    otherColumn: ColumnKey<Other>,
  ): Query<E> {
    return this.#combine(all, this.#matching(column, other, otherColumn));
  }

  /** Keeps the rows that `whereIn` would leave out. */
  whereNotIn<Other extends Row>(
    column: ColumnKey<E>,
    other: Query<Other>,
    otherColumn: ColumnKey<Other>,
  ): Query<E> {
    const matching = this.#matching(column, other, otherColumn);
    return this.#combine(all, () => not(matching()));
  }

  /** Searches columns for a text, without wildcards and whatever its case. An empty text keeps every row. */
  contains(paths: SearchPath<E> | readonly SearchPath<E>[], text: string | null | undefined): Query<E> {
    const run = searchRun(text, this.#store.limits.searchLength);
    if (!run) return this;
    const list: readonly string[] = typeof paths === 'string' ? [paths] : paths;
    return this.#combine(all, () =>
      any(...list.map((path) => searchCondition(this.#model, this.#ctx.viewer, path, run))),
    );
  }

  /** Replaces the order, which is by id at first. NULL sorts after every value, and the id breaks ties. */
  orderBy(property: ColumnKey<E>, direction: 'asc' | 'desc' = 'asc'): Query<E> {
    const column = this.#model.column(property);
    if (!hasOrder(column))
      throw new Error(`${property} is JSON or may be over 255 characters, so it has no order.`);
    return this.#with({ order: { column, descending: direction === 'desc' } });
  }

  /** Loads these relations into the rows, with one more statement each. */
  with(...relations: RelationKey<E>[]): Query<E> {
    return this.#with({ relations: [...(this.#state.relations ?? []), ...relations] });
  }

  /** Locks the rows that it reads until the context's transaction ends. */
  forUpdate(): Query<E> {
    return this.#with({ locks: true });
  }

  async many(limit?: number): Promise<E[]> {
    if (limit !== undefined && !(Number.isSafeInteger(limit) && limit >= 0))
      throw new RangeError(`${limit} is not a number of rows.`);
    return this.#select({ order: this.#order, limit });
  }

  async first(): Promise<E | undefined> {
    return (await this.many(1))[0];
  }

  /** The first row, or `NOT_FOUND`. */
  async one(): Promise<E> {
    const row = await this.first();
    if (!row) throw notFound(this.#model);
    return row;
  }

  async exists(): Promise<boolean> {
    return (this.#state.locks ? await this.many(1) : await this.#aggregate(() => '1', ' LIMIT 1')).length > 0;
  }

  async count(): Promise<number> {
    // PostgreSQL cannot lock through an aggregate.
    if (this.#state.locks) return (await this.many()).length;
    return Number((await this.#aggregate(() => 'COUNT(*)'))[0]?.[0]);
  }

  /** The total of a numeric column, zero for no rows. That of a decimal is exact, and a string. */
  async sum<Key extends ColumnKey<E>>(property: Key): Promise<NonNullable<E[Key]>> {
    const column = this.#model.column(property);
    if (!['decimal', 'integer', 'bigint', 'float'].includes(column.type))
      throw new Error(`${property} is not a number.`);
    const { dialect } = this.#store;
    const readable = this.#model.policy.field(column, 'read', this.#ctx.viewer);
    const total = (
      await this.#aggregate((sql, source) =>
        dialect.selected(`SUM(${maskedColumn(sql, source, column, readable)})`, column),
      )
    )[0]?.[0];
    if (column.type !== 'decimal') return Number(total) as NonNullable<E[Key]>;
    const read = dialect.fromDatabase.decimal ?? String;
    return (total === null ? comparable(column, '0') : read(total as never, column)) as NonNullable<E[Key]>;
  }

  /** One page, found by key and not by offset, so that the last costs what the first does. */
  async page(request: PageRequest = {}): Promise<Page<E>> {
    const size = pageSize(request, this.#store.limits);
    const order = this.#order;
    const [after, before] = (['after', 'before'] as const).map((name) =>
      request[name] ? decodeCursor(this.#model, order, request[name], name) : undefined,
    );
    const backward = readsBackward(request);
    const found = await this.#select({
      ...(backward
        ? { order: { ...order, descending: !order.descending }, after: before, before: after }
        : { order, after, before }),
      limit: size + 1,
      isPage: true,
    });
    const rows = found.slice(0, size);
    return {
      rows: backward ? rows.reverse() : rows,
      hasNextPage: backward ? !!before : found.length > size,
      hasPreviousPage: backward ? found.length > size : !!after,
      cursorOf: (row) => encodeCursor(this.#model, order, row),
    };
  }

  /** @internal The hidden column whose values this query's order and cursors would show to any caller. */
  get exposedByOrder(): string | undefined {
    const { column } = this.#order;
    return this.#ctx.viewer.ignoresRules && this.#model.policy.mayHide(column) ? column.property : undefined;
  }

  /** Every row, in order, a page of the largest size at a time, so that memory stays flat. */
  async *batches(): AsyncGenerator<E[]> {
    for (let after: string | undefined; ;) {
      const { rows, hasNextPage, cursorOf } = await this.page({
        first: this.#store.limits.maxPageSize,
        after,
      });
      const last = rows.at(-1);
      if (!last) return;
      after = cursorOf(last);
      yield rows;
      if (!hasNextPage) return;
    }
  }

  /** Changes every matching row that the caller may write, and says how many there were. */
  updateAll(values: Values<E>): Promise<number> {
    return this.#write((writer) => writer.updateAll(this.#filter, values));
  }

  /** Deletes every matching row that the caller may write, and says how many there were. */
  deleteAll(): Promise<number> {
    return this.#write((writer) => writer.delete(this.#filter));
  }

  /** `deleteAll` for very many rows. Outside a transaction, each batch commits by itself. */
  async deleteInBatches(): Promise<number> {
    let deleted = 0;
    for await (const rows of this.batches())
      deleted += await this.where({ id: In(rows.map(({ id }) => id)) } as object).deleteAll();
    return deleted;
  }

  /** @internal The rows that another query has too. */
  within(other: Query<E>): Query<E> {
    if (other.#ctx !== this.#ctx) return this.#combine(all, () => all(other.#readable, other.#filter));
    return other.#state.filter ? this.#combine(all, other.#state.filter) : this;
  }

  /** @internal */
  async updateOne(id: string, values: Values<E>): Promise<E> {
    const query = this.withId(id);
    const row = await query.one();
    const updated = await this.#write((writer) => writer.updateOne(query.#filter, values, row as E & Fields));
    return (updated as E | undefined) ?? query.#refuse();
  }

  /** @internal */
  async deleteOne(id: string): Promise<void> {
    const query = this.withId(id);
    if ((await query.deleteAll()) === 0) await query.#refuse();
  }

  /** @internal */
  upsert(rows: readonly Values<E>[], by: readonly string[]): Promise<void> {
    return this.#write((writer) => writer.upsert(this.#filter, rows, by));
  }

  async #refuse(): Promise<never> {
    throw (await this.exists()) ? readOnly(this.#model) : notFound(this.#model);
  }

  get #order(): Order {
    return this.#state.order ?? { column: this.#model.id, descending: false };
  }

  get #filter(): Predicate {
    return this.#state.filter?.() ?? ALWAYS;
  }

  get #readable(): Predicate {
    return this.#model.policy.rows('read', this.#ctx.viewer);
  }

  #with(changes: QueryState): Query<E> {
    return new Query(this.#store, this.#model, this.#ctx, { ...this.#state, ...changes });
  }

  #combine(operator: typeof all, next: Filter): Query<E> {
    const { filter } = this.#state;
    return this.#with({
      filter: filter ? () => operator(filter(), next()) : next,
    });
  }

  #matching<Other extends Row>(column: string, other: Query<Other>, otherColumn: string): Filter {
    const link = {
      from: this.#model.column(column),
      target: other.#model,
      to: other.#model.column(otherColumn),
    };
    const shown = <Some extends Row>(query: Query<Some>, key: ColumnModel): Predicate =>
      query.#model.policy.field(key, 'read', query.#ctx.viewer);
    return () =>
      all(shown(this, link.from), related(link, all(other.#readable, other.#filter, shown(other, link.to))));
  }

  async #select(stretch: Stretch): Promise<E[]> {
    const sql = new Sql(this.#store.dialect);
    const readable = this.#readable;
    const masks = this.#model.policy.masks(this.#ctx.viewer, readable);
    const text = selectStretch(sql, this.#model, { readable, filter: this.#filter, masks }, stretch);
    const { rows } = await (this.#state.locks
      ? this.#lock(sql.statement(text + sql.dialect.forUpdate))
      : this.#store.select(this.#ctx, sql.statement(text)));
    const entities = rows.map(rowReader(this.#model, sql.dialect).read) as (E & Fields)[];
    noteMasked(this.#ctx, this.#model, entities);
    for (const property of this.#state.relations ?? []) {
      const relation = this.#model.relation(property);
      const loaded = await Promise.all(
        entities.map((row) => loadRelation(this.#store, this.#ctx, relation, row)),
      );
      entities.forEach((row: Fields, index) => (row[property] = loaded[index]));
    }
    return entities;
  }

  #lock(statement: Statement): Promise<Result> {
    const transaction = transactionOf(this.#ctx);
    if (!transaction)
      throw new Error('forUpdate() needs a transaction. Use it in a mutation, or in database.transaction().');
    const { column } = this.#order;
    if (column.nullable || this.#model.policy.mayHide(column))
      throw new Error(
        'forUpdate() cannot follow an order on a nullable column, or on one that has a read rule.',
      );
    return transaction.write(statement);
  }

  async #aggregate(expression: (sql: Sql, source: Source) => string, suffix = ''): Promise<unknown[][]> {
    const sql = new Sql(this.#store.dialect);
    const source = sql.root(this.#model);
    const text = `SELECT ${expression(sql, source)} FROM ${sql.from(source)} WHERE ${toSql(sql, source, all(this.#readable, this.#filter))}${suffix}`;
    return (await this.#store.read(this.#ctx, sql.statement(text))).rows;
  }

  #write<T>(work: (writer: RowWriter) => Promise<T>): Promise<T> {
    return RowWriter.run(this.#store, this.#ctx, this.#model, work);
  }
}
