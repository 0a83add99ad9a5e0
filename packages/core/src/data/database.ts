import { Injectable } from '@nestjs/common';
import type { Context } from '../access/context.js';
import type { DatabaseType } from '../config/options.js';
import { Store } from './store.js';
import type { Changes, ColumnKey, EntityClass, RelationKey, Row } from './model/base-entities.js';
import { comparable } from './model/column-values.js';
import type { EntityModel, Fields, RelationModel } from './model/entity-model.js';
import { toStored } from './model/entity-values.js';
import type { LinkRow } from './join-tables.js';
import { nextNumber, type NumberOptions } from './numbers/next-number.js';
import { type Report, reportFor } from './query/report.js';
import { ScopedRepository } from './repository/scoped-repository.js';
import { LinkChange } from './write/given.js';
import { Query } from './query/query.js';
import { whereCondition } from './query/where.js';
import { type RawSql, rawSql } from './sql/raw-sql.js';
import { loadBy, loadRelation } from './query/relation-loader.js';
import { mayChange } from './query/look-ups.js';
import { RowWriter } from './write/row-writer.js';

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

  /**
   * The caller's rows behind TypeORM's methods and find options.
   *
   * ```ts
   * await database.repository(ctx, Ticket).find({ where: { subject: ILike('%vat%') }, relations: { tags: true } });
   * ```
   */
  repository<E extends Row>(ctx: Context, entity: EntityClass<E>): ScopedRepository<E> {
    return new ScopedRepository(this.#store, this.#store.models.of(entity), ctx);
  }

  /**
   * A tag for a SELECT whose tables are queries, so that it sees only the caller's rows and values.
   *
   * ```ts
   * await database.report(ctx)`SELECT status, AVG(cost) AS mean FROM ${tickets} t GROUP BY status`;
   * ```
   */
  report(ctx: Context): Report {
    return reportFor(this.#store, ctx);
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
    return [
      ...(await loadBy(this.#store, ctx, model, column, comparable(column, toStored(column, value)))),
    ] as E[];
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
  create<E extends Row>(ctx: Context, entity: EntityClass<E>, values: NoInfer<Changes<E>>): Promise<E> {
    const insert = async (): Promise<E> => {
      const model = this.#store.models.of(entity);
      return (
        await RowWriter.run(this.#store, ctx, model, (writer) => writer.insert([values], () => created))
      )[0] as E;
    };
    const created = insert();
    return created;
  }

  /** `create` for many rows, in few statements. */
  createMany<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    rows: readonly NoInfer<Changes<E>>[],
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
    rows: readonly NoInfer<Changes<E>>[],
    ...by: NoInfer<ColumnKey<E>>[]
  ): Promise<void> {
    return this.query(ctx, entity).upsert(rows, by);
  }

  /** `upsertMany` that leaves a row alone if it has those values already, so its `updatedAt` and its version stay. */
  upsertChanged<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    rows: readonly NoInfer<Changes<E>>[],
    ...by: NoInfer<ColumnKey<E>>[]
  ): Promise<void> {
    return this.query(ctx, entity).upsert(rows, by, true);
  }

  /** Changes only the values given. */
  update<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    id: string,
    values: NoInfer<Changes<E>>,
  ): Promise<E> {
    return this.query(ctx, entity).updateOne(id, values);
  }

  /** With a `@DeleteDateColumn`, the row goes to the trash. */
  delete<E extends Row>(ctx: Context, entity: EntityClass<E>, id: string): Promise<void> {
    return this.query(ctx, entity).deleteOne(id);
  }

  /** Takes a row out of the trash. */
  restore<E extends Row>(ctx: Context, entity: EntityClass<E>, id: string): Promise<E> {
    return this.query(ctx, entity).restore(id);
  }

  /** Deletes a row for good, in the trash or not. */
  purge<E extends Row>(ctx: Context, entity: EntityClass<E>, id: string): Promise<void> {
    return this.query(ctx, entity).purge(id);
  }

  /**
   * Changes a row's many-to-many relation, which is an update of that row.
   *
   * ```ts
   * await database.link(ctx, Ticket, id, 'tags', { add: [urgent.id], remove: [later.id] });
   * ```
   */
  async link<E extends Row>(
    ctx: Context,
    entity: EntityClass<E>,
    id: string,
    relation: RelationKey<E>,
    ids:
      | { readonly set: readonly string[] }
      | { readonly add?: readonly string[]; readonly remove?: readonly string[] },
  ): Promise<E> {
    throughOf(this.#store.models.of(entity), relation);
    return this.query(ctx, entity).updateOne(id, { [relation]: new LinkChange(relation, ids) });
  }

  /** The rows of a many-to-many relation's join table whose two ends the caller reads, for a report to join. */
  links<E extends Row>(ctx: Context, entity: EntityClass<E>, relation: RelationKey<E>): Query<LinkRow> {
    const links = throughOf(this.#store.models.of(entity), relation).toLinks.target;
    return new Query<LinkRow>(this.#store, links, ctx).bounded(
      whereCondition(links, ctx.viewer, { target: {} }),
    );
  }

  /**
   * The next number of one of a client's series, from 1 and without gaps. Other transactions that ask for the
   * same series wait until this one ends.
   *
   * ```ts
   * await database.create(ctx, Ticket, { ...inputs, number: await database.nextNumber(ctx, 'ticket') });
   * ```
   */
  nextNumber(ctx: Context, series: string, options?: NumberOptions): Promise<number> {
    return nextNumber(this.#store, ctx, series, options);
  }

  /** Whether the scope and the rules let the caller change, or delete, a row. Batched as `load` is. */
  async may<E extends Row>(
    ctx: Context,
    operation: 'update' | 'delete',
    entity: EntityClass<E>,
    row: NoInfer<E>,
  ): Promise<boolean> {
    return mayChange(this.#store, ctx, operation, this.#store.models.of(entity), row.id);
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
    if (!ctx.state.systemReason)
      throw new Error("Raw SQL has no row scope. Pass ctx.asSystem('why'), or use database.report(ctx).");
    return rawSql(this.#store.dialect, (statement) => this.#store.raw(ctx, statement));
  }
}

function throughOf(model: EntityModel, property: string): NonNullable<RelationModel['through']> {
  const { through } = model.relation(property);
  if (!through) throw new Error(`${model.entity.name}.${property} is not a many-to-many relation.`);
  return through;
}
