import {
  type DeepPartial,
  DeleteResult,
  type FindManyOptions,
  type FindOneOptions,
  type FindOptionsWhere,
  In,
  InsertResult,
  type QueryDeepPartialEntity,
  UpdateResult,
} from 'typeorm';
import type { Context } from '../../access/context.js';
import type { ColumnKey, Row } from '../model/base-entities.js';
import { comparable } from '../model/column-values.js';
import { fromScaledInteger, toScaledInteger } from '../model/decimal.js';
import { type EntityModel, type Fields, isNumber } from '../model/entity-model.js';
import { flatValuesOf, fromStored, setValueIn, toStored, valueIn } from '../model/entity-values.js';
import { Query } from '../query/query.js';
import type { Measure } from '../query/totals.js';
import type { Store } from '../store.js';
import { SAVED } from '../write/given.js';
import { notFound } from '../write/refusals.js';
import { inTrash } from '../write/removal.js';
import { RowWriter } from '../write/row-writer.js';
import { Find } from './find.js';
import { save, withKeys } from './save.js';

type Conditions<E> = FindOptionsWhere<E> | FindOptionsWhere<E>[];
/** An id, a list of ids, or conditions. */
type Criteria<E> = string | string[] | Conditions<E>;

/**
 * One caller's rows of an entity, behind the methods of TypeORM's `Repository`. As there, `save`, `remove`,
 * `softRemove` and `recover` run the entity's listeners, and the methods that take criteria run none.
 */
export class ScopedRepository<E extends Row> {
  readonly #store: Store;
  readonly #model: EntityModel;
  readonly #ctx: Context;

  /** @internal */
  constructor(store: Store, model: EntityModel, ctx: Context) {
    this.#store = store;
    this.#model = model;
    this.#ctx = ctx;
  }

  async find(options?: FindManyOptions<E>): Promise<E[]> {
    return this.#find(options).rows();
  }

  findBy(where: Conditions<E>): Promise<E[]> {
    return this.find({ where });
  }

  async findAndCount(options?: FindManyOptions<E>): Promise<[E[], number]> {
    return Promise.all([this.find(options), this.count(options)]);
  }

  findAndCountBy(where: Conditions<E>): Promise<[E[], number]> {
    return this.findAndCount({ where });
  }

  async findOne(options: FindOneOptions<E>): Promise<E | null> {
    if (!options.where) throw new Error('findOne needs a where. For any one row, give {}.');
    return (await this.#find(options).rows(1))[0] ?? null;
  }

  findOneBy(where: Conditions<E>): Promise<E | null> {
    return this.findOne({ where });
  }

  /** Throws `NOT_FOUND`. */
  async findOneOrFail(options: FindOneOptions<E>): Promise<E> {
    const row = await this.findOne(options);
    if (!row) throw notFound(this.#model);
    return row;
  }

  findOneByOrFail(where: Conditions<E>): Promise<E> {
    return this.findOneOrFail({ where });
  }

  async count(options?: FindManyOptions<E>): Promise<number> {
    return this.#find(options).query.count();
  }

  countBy(where: Conditions<E>): Promise<number> {
    return this.count({ where });
  }

  async exists(options?: FindManyOptions<E>): Promise<boolean> {
    return this.#find(options).query.exists();
  }

  existsBy(where: Conditions<E>): Promise<boolean> {
    return this.exists({ where });
  }

  /** A number, as in TypeORM. For the exact sum of a decimal, use a query. */
  sum(column: ColumnKey<E>, where?: Conditions<E>): Promise<number | null> {
    return this.#measure('sum', column, where);
  }

  average(column: ColumnKey<E>, where?: Conditions<E>): Promise<number | null> {
    return this.#measure('avg', column, where);
  }

  minimum(column: ColumnKey<E>, where?: Conditions<E>): Promise<number | null> {
    return this.#measure('min', column, where);
  }

  maximum(column: ColumnKey<E>, where?: Conditions<E>): Promise<number | null> {
    return this.#measure('max', column, where);
  }

  /** An entity that is not yet saved. */
  create(values: DeepPartial<E>[]): E[];
  create(values?: DeepPartial<E>): E;
  create(values?: DeepPartial<E> | DeepPartial<E>[]): E | E[] {
    if (Array.isArray(values)) return values.map((each) => this.create(each));
    return this.merge(new this.#model.entity() as E, (values ?? {}) as DeepPartial<E>);
  }

  /** Copies the columns and the relations, and nothing else. */
  merge(entity: E, ...sources: DeepPartial<E>[]): E {
    const model = this.#model;
    for (const source of sources as Fields[]) {
      for (const [property, value] of Object.entries(flatValuesOf(model, source)))
        setValueIn(model, entity, model.column(property), value);
      for (const property of model.relations.keys())
        if (source[property] !== undefined) Object.assign(entity, { [property]: source[property] });
    }
    return entity;
  }

  /** The stored row of this id, with the given values over its own. */
  async preload(values: DeepPartial<E>): Promise<E | undefined> {
    const { id } = values as Partial<Row>;
    const row = id === undefined ? undefined : await this.findOneBy({ id } as Conditions<E>);
    return row ? this.merge(row, values) : undefined;
  }

  /** Inserts each entity, or writes what differs from its row, all in one transaction. */
  save<T extends DeepPartial<E>>(entities: T[]): Promise<(T & E)[]>;
  save<T extends DeepPartial<E>>(entity: T): Promise<T & E>;
  save(given: object): Promise<object> {
    return this.#each(given, (ctx, entity) => save(this.#store, ctx, this.#model, entity));
  }

  /** Each entity then has its id, its times and its columns' defaults. */
  async insert(given: QueryDeepPartialEntity<E> | QueryDeepPartialEntity<E>[]): Promise<InsertResult> {
    const model = this.#model;
    const entities = [given].flat() as object[];
    const inputs = entities.map((entity) => ({ ...withKeys(model, entity), [SAVED]: entity }));
    const rows = await RowWriter.run(this.#store, this.#ctx, model, (writer) => writer.insert(inputs));
    const generated = [...model.columns.values()].filter(
      (column) =>
        ['id', 'createdAt', 'updatedAt'].includes(column.property) ||
        (column.default !== undefined && !column.unselected),
    );
    const withGenerated = (target: object, row: Row): object => {
      for (const column of generated) setValueIn(model, target, column, valueIn(row, column));
      return target;
    };
    rows.forEach((row, index) => withGenerated(entities[index] as object, row));
    const generatedMaps = rows.map((row) => withGenerated({}, row));
    return Object.assign(new InsertResult(), {
      identifiers: rows.map(({ id }) => ({ id })),
      generatedMaps,
      raw: [],
    });
  }

  /** `by` is a unique index, with or without its client. */
  upsert(
    given: QueryDeepPartialEntity<E> | QueryDeepPartialEntity<E>[],
    by: string[] | { conflictPaths: string[] },
  ): Promise<void> {
    const model = this.#model;
    const paths = (Array.isArray(by) ? by : by.conflictPaths).map(
      (path) => model.relations.get(path)?.from.property ?? path,
    );
    return this.#all().upsert(
      ([given].flat() as object[]).map((each) => withKeys(model, each)),
      paths,
    );
  }

  async update(criteria: Criteria<E>, values: QueryDeepPartialEntity<E>): Promise<UpdateResult> {
    return updated(
      await this.#matching(criteria)
        .withTrash()
        .updateAll(withKeys(this.#model, values) as object),
    );
  }

  increment(where: FindOptionsWhere<E>, column: ColumnKey<E>, by: number | string): Promise<UpdateResult> {
    return this.#add(where, column, by, 1n);
  }

  decrement(where: FindOptionsWhere<E>, column: ColumnKey<E>, by: number | string): Promise<UpdateResult> {
    return this.#add(where, column, by, -1n);
  }

  /** For good, as in TypeORM, even if the entity has a trash. */
  async delete(criteria: Criteria<E>): Promise<DeleteResult> {
    return Object.assign(new DeleteResult(), {
      affected: await this.#matching(criteria).purgeAll(),
      raw: [],
    });
  }

  async softDelete(criteria: Criteria<E>): Promise<UpdateResult> {
    inTrash(this.#model);
    return updated(await this.#matching(criteria).deleteAll());
  }

  async restore(criteria: Criteria<E>): Promise<UpdateResult> {
    return updated(await this.#matching(criteria).restoreAll());
  }

  /** For good. The entity loses its id. */
  remove<T extends E | E[]>(given: T): Promise<T> {
    return this.#each(given, async (ctx, entity) => {
      await this.#all(ctx).purge(entity.id as string);
      entity.id = undefined;
    });
  }

  softRemove<T extends DeepPartial<E> | DeepPartial<E>[]>(given: T): Promise<T> {
    return this.#each(given, async (ctx, entity) => {
      inTrash(this.#model);
      await this.#all(ctx).deleteOne(entity.id as string);
      this.#noteState(
        entity,
        await this.#all(ctx)
          .withDeleted()
          .withId(entity.id as string)
          .first(),
      );
    });
  }

  recover<T extends DeepPartial<E> | DeepPartial<E>[]>(given: T): Promise<T> {
    return this.#each(given, async (ctx, entity) =>
      this.#noteState(entity, await this.#all(ctx).restore(entity.id as string)),
    );
  }

  /** @deprecated A query builder would have no scope. Use `database.query`, or `database.report` for SQL. */
  createQueryBuilder(_alias?: string): never {
    throw new Error(
      'A query builder would have no scope. Use database.query(ctx, Entity), or database.report(ctx) for SQL.',
    );
  }

  /** @deprecated A manager would have no scope. Use `database.transaction`, and a repository of its context. */
  get manager(): never {
    throw new Error(
      'A manager would have no scope. Use database.transaction(ctx, (ctx) => …), and get each repository inside it.',
    );
  }

  #all(ctx = this.#ctx): Query<E> {
    return new Query(this.#store, this.#model, ctx);
  }

  #find(options?: FindManyOptions<E>): Find<E> {
    return new Find(this.#store, this.#model, this.#ctx, options);
  }

  #matching(criteria: Criteria<E>, ctx = this.#ctx): Query<E> {
    const list = [criteria ?? []].flat() as (string | object)[];
    if (list.length === 0 || list.some((each) => Object.keys(each).length === 0 || asksNothing(each)))
      throw new Error(
        'The criteria are empty, which would mean every row. For that, use updateAll or deleteAll on a query.',
      );
    const where = list.every((each) => typeof each === 'string') ? { id: In(list) } : list;
    return new Find<E>(this.#store, this.#model, ctx, { where } as FindManyOptions<E>).query.refined({
      skipsListeners: true,
    });
  }

  async #measure(measure: Measure, property: string, where?: Conditions<E>): Promise<number | null> {
    const column = this.#model.column(property);
    if (!isNumber(column)) throw new Error(`${property} is not a number.`);
    const [total] = await this.#find({ where }).query.totals({
      groups: [],
      max: [column],
      [measure]: [column],
    });
    // TypeORM gives null where there are no values.
    return total?.max[property] === null ? null : Number(total?.[measure][property]);
  }

  /** Under a lock, and row by row, so that each new value is checked and recorded as any other. */
  async #add(
    where: FindOptionsWhere<E>,
    property: string,
    by: number | string,
    sign: bigint,
  ): Promise<UpdateResult> {
    const model = this.#model;
    const column = model.column(property);
    if (!isNumber(column)) throw new Error(`${property} is not a number.`);
    const step = comparable(column, column.type === 'decimal' ? by : Number(by));
    const plus = (value: unknown): unknown =>
      typeof step === 'string'
        ? fromScaledInteger(
            String(toScaledInteger(comparable(column, value) as string) + sign * toScaledInteger(step)),
            column.scale ?? 0,
          )
        : (value as number) + Number(sign) * (step as number);
    return this.#store.writing(this.#ctx, async (ctx) => {
      const rows = this.#all(ctx).withDeleted().refined({ skipsListeners: true });
      const matching = new Find<E>(this.#store, model, ctx, { where }).query.withTrash();
      let affected = 0;
      for (const row of await matching.refined({ added: [column], locks: true }).many()) {
        const stored = toStored(column, valueIn(row, column)) ?? null;
        const value = fromStored(model, column, stored === null ? null : plus(stored));
        affected += await rows
          .withDeleted()
          .withId(row.id)
          .updateAll({ [property]: value } as object);
      }
      return updated(affected);
    });
  }

  async #each<T>(given: T, write: (ctx: Context, entity: Fields) => Promise<void>): Promise<T> {
    const entities = [given].flat() as Fields[];
    await this.#store.writing(this.#ctx, async (ctx, transaction) => {
      for (const [index, entity] of entities.entries()) {
        await write(ctx, entity).catch((error: unknown) => {
          if (index > 0) transaction.fail(error);
          throw error;
        });
      }
    });
    return given;
  }

  #noteState(entity: Fields, row: Row | undefined): void {
    const { deletedAt, version } = this.#model;
    for (const column of [deletedAt, version, this.#model.column('updatedAt')])
      if (column && row) entity[column.property] = valueIn(row, column);
  }
}

/** True of `{}`, and of `{ address: {} }`. */
const asksNothing = (criteria: unknown): boolean =>
  criteria?.constructor?.name === 'Object' && Object.values(criteria).every(asksNothing);

const updated = (affected: number): UpdateResult => Object.assign(new UpdateResult(), { affected, raw: [] });
