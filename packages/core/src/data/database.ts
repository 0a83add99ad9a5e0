import { Injectable } from '@nestjs/common';
import type { Context } from '../access/context.js';
import type { DatabaseType } from '../config/options.js';
import { Store } from './store.js';
import type { ColumnKey, EntityClass, RelationKey, Row, Values } from './model/base-entities.js';
import { comparable } from './model/column-values.js';
import type { Fields } from './model/entity-model.js';
import { Query } from './query/query.js';
import { type RawSql, rawSql } from './sql/raw-sql.js';
import { loadBy, loadRelation } from './query/relation-loader.js';
import { type Filter, RowWriter } from './write/row-writer.js';
import { notFound, readOnly } from './write/write-checks.js';

/** Scoped reads and writes of any entity, and transactions. `EntityService` is this, for one entity. */
@Injectable()
export class Database {
  readonly #store: Store;

  /** @internal */
  constructor(store: Store) {
    this.#store = store;
  }

  get type(): DatabaseType {
    return this.#store.dialect.name;
  }

  query<E extends Row>(ctx: Context, entity: EntityClass<E>): Query<E> {
    return new Query(this.#store, this.#store.models.of(entity), ctx);
  }

  /** The rows whose column has a value. Calls made together, as by a field resolver, share one statement. */
  async load<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    by: ColumnKey<E>,
    value: string,
  ): Promise<E[]> {
    const model = this.#store.models.of(entity);
    const column = model.column(by);
    // Callers of one key share its list.
    return [...(await loadBy(this.#store, ctx, ctx.scope, model, column, comparable(column, value)))] as E[];
  }

  /** What a row's relation leads to, within the scope or as the relation inherits it. Batched as `load` is. */
  related<E extends Row, Key extends RelationKey<E>>(
    ctx: Context,
    entity: EntityClass<E>,
    row: NoInfer<E>,
    relation: Key,
  ): Promise<E[Key] | null> {
    return loadRelation(
      this.#store,
      ctx,
      this.#store.models.of(entity).relation(relation),
      row as E & Fields,
    ) as Promise<E[Key] | null>;
  }

  /** The row's client and owner default to the caller's. */
  async create<E extends Row>(ctx: Context, entity: EntityClass<E>, values: NoInfer<Values<E>>): Promise<E> {
    return (await this.createMany(ctx, entity, [values]))[0] as E;
  }

  /** `create` for many rows, in few statements. */
  createMany<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    rows: readonly NoInfer<Values<E>>[],
  ): Promise<E[]> {
    return RowWriter.run(this.#store, ctx, this.#store.models.of(entity), (writer) =>
      writer.insert(rows),
    ) as Promise<E[]>;
  }

  /**
   * Creates rows in order. Where the caller has a row with the same `by`, that one gets the given values instead.
   * `by` is a unique index, less its client or owner. Each row needs all that a new one does.
   */
  upsertMany<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    rows: readonly NoInfer<Values<E>>[],
    ...by: NoInfer<ColumnKey<E>>[]
  ): Promise<void> {
    return RowWriter.run(this.#store, ctx, this.#store.models.of(entity), (writer) =>
      writer.upsert(rows, by),
    );
  }

  /** Changes only the values given. */
  async update<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    id: string,
    values: NoInfer<Values<E>>,
  ): Promise<E> {
    const row = await this.query(ctx, entity).withId(id).one();
    const { matched, changes } = await RowWriter.run(
      this.#store,
      ctx,
      this.#store.models.of(entity),
      (writer) => writer.update(hasId(id), values, row as E & Fields),
    );
    if (matched === 0) await this.explainRefusal(ctx, entity, id);
    return Object.assign(row, changes);
  }

  async delete<E extends Row>(ctx: Context, entity: EntityClass<E>, id: string): Promise<void> {
    if ((await this.query(ctx, entity).withId(id).deleteAll()) === 0)
      await this.explainRefusal(ctx, entity, id);
  }

  /**
   * Runs work in a transaction, with the context that it is given. Inside another transaction it joins
   * that one, and a failure then rolls back both.
   */
  transaction<T>(ctx: Context, work: (ctx: Context) => Promise<T>): Promise<T> {
    return this.#store.writing(ctx, async (inside, transaction) => {
      try {
        return await work(inside);
      } catch (error) {
        transaction.fail(error);
        throw error;
      }
    });
  }

  /** `transaction`, except that inside another one a failure undoes only this work, and the other can go on. */
  attempt<T>(ctx: Context, work: (ctx: Context) => Promise<T>): Promise<T> {
    return this.#store.writing(ctx, (inside, outer) =>
      outer.attempt((transaction) => work(inside.with({ transaction }))),
    );
  }

  /** A tag for raw SQL, with its values bound. No scope applies, so it needs `ctx.asSystem('why')`. */
  sql(ctx: Context): RawSql {
    if (!ctx.state.systemReason) throw new Error("Raw SQL has no row scope. Pass ctx.asSystem('why').");
    const store = this.#store;
    return rawSql(store.dialect, (statement) =>
      /^\s*select\b(?![^]*\b(for\s+(update|share|key|no\s+key)|lock\s+in|\w*advisory\w*)\b)/i.test(
        statement.text,
      )
        ? store.read(ctx, statement)
        : store.writing(ctx, (_inside, transaction) => transaction.write(statement)),
    );
  }

  private async explainRefusal(ctx: Context, entity: EntityClass, id: string): Promise<never> {
    const model = this.#store.models.of(entity);
    throw (await this.query(ctx, entity).withId(id).exists()) ? readOnly(model) : notFound(model);
  }
}

function hasId(id: string): Filter {
  return (sql, source) => sql.isAmong(source, source.model.id, [comparable(source.model.id, id)]);
}
