import { In, LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import type { Context } from '../../access/context.js';
import type { Changes, ColumnKey, RelationKey, Row, ValueKey } from '../model/base-entities.js';
import { checkText } from '../model/column-values.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { runListeners } from '../model/entity-values.js';
import { isAlive } from '../policy/alive.js';
import { all, ALWAYS, any, not, type Predicate, related } from '../policy/predicate.js';
import { Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { notFound, readOnly } from '../write/refusals.js';
import { inTrash, type Removal } from '../write/removal.js';
import { RowWriter } from '../write/row-writer.js';
import { aggregate, type AnyTotal, type TotalsRequest } from './aggregate.js';
import type { Position } from './cursor.js';
import type { Joined } from './joined.js';
import { exposedBy, type Order, orderById, orderKey, orderOf, readSortKeys, type SortKey } from './order.js';
import { type Page, type PageRequest, paging } from './page.js';
import { type Found, readPositions, readRows } from './read-rows.js';
import { loadRelation } from './relation-loader.js';
import { containsCondition, searchText, wordsCondition } from './search.js';
import type { Stretch } from './select.js';
import { type Selection, Tables } from './tables.js';
import {
  type Grouping,
  type Groups,
  measuredColumns,
  readGroups,
  type Total,
  type Totals,
} from './totals.js';
import { type OptionalWhere, type Where, whereCondition } from './where.js';
import type { Needed } from './row-reader.js';

/** A text column, or one reached through a relation: `name`, `category.description`. */
export type SearchPath<E> = ColumnKey<E> | ValueKey<E> | `${RelationKey<E>}.${string}`;

/** It is read when the query runs, so a bad condition rejects that call. */
type Filter = (ctx: Context) => Predicate;

interface QueryState {
  readonly filter?: Filter;
  /** What the query is of, such as the trash. `orWhere` does not widen it. */
  readonly bounds?: Predicate;
  readonly order?: Order;
  readonly relations?: readonly string[];
  readonly added?: readonly ColumnModel[];
  readonly needed?: Needed;
  readonly locks?: boolean;
  readonly isAdHoc?: boolean;
  readonly skipsListeners?: boolean;
  readonly defersListeners?: boolean;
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
    return this.#combine(all, ({ viewer }) => whereCondition(this.#model, viewer, conditions));
  }

  withId(id: string): Query<E> {
    return this.where({ id } as object);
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
    return this.#combine(any, ({ viewer }) => whereCondition(this.#model, viewer, conditions));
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
    return this.#combine(all, (ctx) => not(matching(ctx)));
  }

  /** Searches columns for a text, without wildcards and whatever its case. An empty text keeps every row. */
  contains(paths: SearchPath<E> | readonly SearchPath<E>[], text: string | null | undefined): Query<E> {
    const wanted = this.#wanted(text);
    if (!wanted) return this;
    return this.#combine(all, ({ viewer }) => containsCondition(this.#model, viewer, [paths].flat(), wanted));
  }

  /**
   * Keeps the rows in which each word of the text begins a word of one of the columns, whatever its case and
   * accents. `@WordIndex` makes it quick. An empty text keeps every row.
   *
   * ```ts
   * tickets.search(['subject', 'notes.text'], 'imprimante cassee')
   * ```
   */
  search(paths: SearchPath<E> | readonly SearchPath<E>[], text: string | null | undefined): Query<E> {
    const wanted = this.#wanted(text);
    if (!wanted) return this;
    return this.#combine(all, (ctx) => wordsCondition(this.#store, ctx, this.#model, [paths].flat(), wanted));
  }

  /** Replaces the order, which is by id at first. Text goes by code point, NULL comes last, and the id breaks ties. */
  orderBy(property: ValueKey<E>, direction?: 'asc' | 'desc'): Query<E>;
  /**
   * The same for several keys, with text as a dictionary has it, and an enum in the order of its values.
   *
   * ```ts
   * tickets.orderBy([{ priority: 'desc' }, { team: { name: 'asc' } }])
   * ```
   */
  orderBy(keys?: readonly SortKey<E>[]): Query<E>;
  orderBy(by: string | readonly object[] = [], direction = 'asc'): Query<E> {
    const model = this.#model;
    const keys =
      typeof by === 'string' ? [orderKey(model, by, direction === 'desc', false)] : readSortKeys(model, by);
    return this.#with({ order: orderOf(model, keys) });
  }

  /** Loads these relations into the rows, with one more statement each. */
  with(...relations: RelationKey<E>[]): Query<E> {
    return this.#with({ relations: [...(this.#state.relations ?? []), ...relations] });
  }

  /** Reads columns that have `select: false` too. */
  addSelect(...properties: ValueKey<E>[]): Query<E> {
    const columns = properties.flatMap((property) =>
      this.#model.embeddeds.has(property) ? this.#model.columnsAt(property) : this.#model.column(property),
    );
    return this.#with({ added: [...(this.#state.added ?? []), ...columns] });
  }

  /** Includes the rows in the trash, in its relations too. */
  withDeleted(): Query<E> {
    return new Query(this.#store, this.#model, this.#ctx.withDeleted, this.#state);
  }

  /** The trash: the rows that were deleted, and can be restored. */
  onlyDeleted(): Query<E> {
    return this.withDeleted().bounded(inTrash(this.#model));
  }

  /** Locks the rows that it reads until the context's transaction ends. */
  forUpdate(): Query<E> {
    return this.#with({ locks: true });
  }

  many(limit?: number): Promise<E[]> {
    return this.slice(undefined, limit);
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
    return (this.#state.locks ? await this.many(1) : await this.#values('1', ' LIMIT 1')).length > 0;
  }

  async count(): Promise<number> {
    // PostgreSQL cannot lock through an aggregate.
    if (this.#state.locks) return (await this.many()).length;
    return Number((await this.#values('COUNT(*)'))[0]?.[0]);
  }

  /** The total of a numeric column, zero for no rows. That of a decimal is exact, and a string. */
  async sum<Key extends ColumnKey<E>>(property: Key): Promise<NonNullable<E[Key]>> {
    return ((await this.aggregate({ sum: [property] })).sum as Fields)[property] as NonNullable<E[Key]>;
  }

  /**
   * Totals over all the rows.
   *
   * ```ts
   * const { count, sum } = await tickets.aggregate({ sum: ['cost'], max: ['createdAt'] });
   * ```
   */
  async aggregate<const T extends Totals<E>>(totals: T): Promise<Total<E, T>> {
    const { count, sum, avg, min, max } = (await this.groupBy().aggregate(totals))[0] as Total<E, T>;
    return { count, sum, avg, min, max };
  }

  /**
   * Totals for each group of rows.
   *
   * ```ts
   * await tickets.groupBy('status', { createdAt: 'month' }).aggregate({ sum: ['cost'], timeZone: 'Europe/Paris' });
   * ```
   */
  groupBy<const G extends readonly Grouping<E>[]>(...groupings: G): Groups<E, G[number]> {
    const model = this.#model;
    const total = async (totals: Totals<never> = {}): Promise<AnyTotal[]> =>
      this.totals({
        ...measuredColumns(model, totals),
        groups: readGroups(model, groupings),
        timeZone: totals.timeZone,
      });
    return { aggregate: total } as unknown as Groups<E, G[number]>;
  }

  /** One page, found by key and not by offset, so that the last costs what the first does. */
  page(request: PageRequest = {}): Promise<Page<E>> {
    return this.paged(request, false);
  }

  /** @internal With `whole`, a request that names no size gets every row. */
  async paged(request: PageRequest, whole: boolean, joined?: readonly Joined[]): Promise<Page<E>> {
    const { limits } = this.#store;
    const sizes = whole ? { ...limits, defaultPageSize: limits.cost } : limits;
    const own = joined?.filter(({ relation }) => relation.source === this.#model);
    const { stretch, pageOf } = paging(this.#model, this.#order, request, sizes);
    return pageOf(
      await this.#read({ ...stretch, joined: own?.length ? own : undefined }),
    ) as unknown as Page<E>;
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
  updateAll(values: Changes<E>): Promise<number> {
    return this.#write((writer) => writer.updateAll(this.#filter, values));
  }

  /** Deletes every matching row that the caller may write, to the trash if there is one. It says how many there were. */
  deleteAll(): Promise<number> {
    // Personal data that is being erased must not wait in a trash.
    if (this.#ctx.state.forgets) return this.purgeAll();
    return this.#remove(this.#model.deletedAt ? 'soft-remove' : 'remove');
  }

  /** Takes the matching rows out of the trash, and says how many there were. */
  restoreAll(): Promise<number> {
    return this.withDeleted().#remove('recover');
  }

  /** Deletes the matching rows for good, in the trash or not, and says how many there were. */
  purgeAll(): Promise<number> {
    return this.withTrash().#remove('remove');
  }

  /** Takes one of the query's rows out of the trash. It takes the right to delete that row. */
  async restore(id: string): Promise<E> {
    const query = this.withId(id);
    if ((await query.restoreAll()) === 0) await query.onlyDeleted().#refuse();
    return new Query<E>(this.#store, this.#model, this.#ctx).withId(id).one();
  }

  /** Deletes one of the query's rows for good, in the trash or not. */
  async purge(id: string): Promise<void> {
    const query = this.withId(id);
    if ((await query.purgeAll()) === 0) await query.withTrash().#refuse();
  }

  /** `deleteAll` for very many rows. Outside a transaction, each batch commits by itself. */
  async deleteInBatches(): Promise<number> {
    let deleted = 0;
    for await (const rows of this.batches())
      deleted += await this.where({ id: In(rows.map(({ id }) => id)) } as object).deleteAll();
    return deleted;
  }

  /** @internal */
  get selection(): Selection {
    const [model, { viewer }, { added, isAdHoc, relations }] = [this.#model, this.#ctx, this.#state];
    // The relations to load are found by columns of their own.
    const needed = relations ? undefined : this.#state.needed;
    return { model, viewer, readable: this.#readable, filter: this.#filter, added, needed, isAdHoc };
  }

  /** @internal The hidden column whose values this query's order and cursors would show to any caller. */
  get exposedByOrder(): string | undefined {
    return exposedBy(this.#order, this.#model, this.#ctx.viewer);
  }

  /** @internal Reads only the columns that are needed of its entity. */
  narrowed(neededOf: (model: EntityModel) => Needed | undefined): Query<E> {
    return this.#with({ needed: neededOf(this.#model) });
  }

  /** @internal */
  get seesDeleted(): boolean {
    return this.#ctx.viewer.seesDeleted;
  }

  /** @internal */
  refined({
    filter,
    ...changes
  }: Omit<QueryState, 'filter'> & { readonly filter?: Predicate | Filter }): Query<E> {
    return (filter ? this.#combine(all, typeof filter === 'function' ? filter : () => filter) : this).#with(
      changes,
    );
  }

  /** @internal */
  bounded(bounds: Predicate): Query<E> {
    return this.#with({ bounds: all(this.#state.bounds ?? ALWAYS, bounds) });
  }

  /** @internal Adds the matching rows of the trash. Unlike with `withDeleted`, no living row matches through it. */
  withTrash(): Query<E> {
    const alive = isAlive(this.#model);
    if (alive === ALWAYS || this.#ctx.viewer.seesDeleted) return this;
    const wider = this.withDeleted();
    const filter = any(all(alive, this.#filter), all(not(alive), wider.#filter));
    return wider.#with({ filter: () => filter, bounds: undefined });
  }

  /** @internal The rows that another query has too. */
  within(other: Query<E>): Query<E> {
    if (other.#ctx !== this.#ctx) return this.#combine(all, () => all(other.#readable, other.#filter));
    const { filter, bounds } = other.#state;
    const query = bounds ? this.bounded(bounds) : this;
    return filter ? query.#combine(all, filter) : query;
  }

  /** @internal */
  async slice(offset: number | undefined, limit: number | undefined): Promise<E[]> {
    for (const count of [offset ?? 0, limit ?? 0])
      if (!(Number.isSafeInteger(count) && count >= 0))
        throw new RangeError(`${count} is not a number of rows.`);
    return (await this.#read({ order: this.#order, limit, offset })).rows as Row[] as E[];
  }

  /** @internal */
  positions(after: Position | undefined, limit: number): Promise<Position[]> {
    return readPositions(this.#store, this.#ctx, this.selection, { order: this.#order, after, limit });
  }

  /** @internal */
  async totals(request: TotalsRequest): Promise<AnyTotal[]> {
    return (await aggregate(this.#store, this.#ctx, this.selection, request))[0] ?? [];
  }

  /** @internal */
  async updateOne(id: string, values: object): Promise<E> {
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
  upsert(rows: readonly object[], by: readonly string[], skipsSame = false): Promise<void> {
    return this.#write((writer) => writer.upsert(this.#filter, rows, by, skipsSame));
  }

  async #refuse(): Promise<never> {
    throw (await this.exists()) ? readOnly(this.#model) : notFound(this.#model);
  }

  get #order(): Order {
    return this.#state.order ?? orderById(this.#model);
  }

  get #filter(): Predicate {
    const { filter, bounds } = this.#state;
    const conditions = filter?.(this.#ctx) ?? ALWAYS;
    return bounds ? all(bounds, conditions) : conditions;
  }

  get #readable(): Predicate {
    return this.#model.policy.rows('read', this.#ctx.viewer);
  }

  #with(changes: QueryState): Query<E> {
    return new Query(this.#store, this.#model, this.#ctx, { ...this.#state, ...changes });
  }

  #combine(operator: typeof all, next: Filter): Query<E> {
    const { filter } = this.#state;
    return this.#with({ filter: filter ? (ctx) => operator(filter(ctx), next(ctx)) : next });
  }

  #wanted(text: string | null | undefined): string {
    return searchText(checkText(text ?? '', 'search').trim(), this.#store.limits.searchLength);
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

  async #read(stretch: Stretch): Promise<Found> {
    const { locks, relations = [], defersListeners } = this.#state;
    if (locks && stretch.order.keys.some((key) => key.relations.length > 0))
      throw new Error('forUpdate() cannot follow an order through a relation.');
    const found = await readRows(
      this.#store,
      this.#ctx,
      defersListeners || relations.length > 0 ? { ...this.selection, defersListeners: true } : this.selection,
      locks ? { ...stretch, locks } : stretch,
    );
    for (const property of relations) {
      const relation = this.#model.relation(property);
      const loaded = await Promise.all(
        found.rows.map((row) => loadRelation(this.#store, this.#ctx, relation, row)),
      );
      found.rows.forEach((row, index) => (row[property] = loaded[index]));
    }
    if (relations.length > 0) await runListeners(this.#model, 'after-load', found.rows);
    return found;
  }

  async #values(expression: string, suffix = ''): Promise<unknown[][]> {
    const sql = new Sql(this.#store.dialect);
    const text = `SELECT ${expression} ${new Tables(sql, this.selection).clauses()}${suffix}`;
    return (await this.#store.read(this.#ctx, sql.statement(text))).rows;
  }

  #remove(removal: Removal): Promise<number> {
    return this.#write((writer) => writer.remove(this.#filter, removal));
  }

  #write<T>(work: (writer: RowWriter) => Promise<T>): Promise<T> {
    return RowWriter.run(this.#store, this.#ctx, this.#model, work, this.#state.skipsListeners);
  }
}
