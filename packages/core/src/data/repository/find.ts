import { type FindManyOptions, FindOperator } from 'typeorm';
import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import { type ColumnModel, type EntityModel, type Fields, textOrderOf } from '../model/entity-model.js';
import { runListeners, valueIn } from '../model/entity-values.js';
import { ALWAYS } from '../policy/predicate.js';
import { type Order, orderKey, type OrderKey, orderOf } from '../query/order.js';
import { Query } from '../query/query.js';
import { RelatedLists } from '../query/related-lists.js';
import { theOne } from '../query/relation-loader.js';
import type { Store } from '../store.js';
import { staleVersion } from '../write/refusals.js';
import { noteLoaded } from './as-loaded.js';
import { findCondition } from './conditions.js';

/** The options that apply again at each relation. */
type Shape = Readonly<Partial<Record<'select' | 'where' | 'relations' | 'order', Fields>>>;

const KNOWN = ['select', 'where', 'relations', 'order', 'skip', 'take', 'withDeleted', 'lock'];
// They say how TypeORM gets its result, and not what that is.
const WITHOUT_EFFECT = ['relationLoadStrategy', 'loadEagerRelations', 'transaction', 'comment'];

const isNested = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof FindOperator);

/** One `find`, with TypeORM's options. */
export class Find<E extends Row> {
  readonly #ctx: Context;

  constructor(
    private readonly store: Store,
    private readonly model: EntityModel,
    ctx: Context,
    private readonly options: FindManyOptions<E> = {},
  ) {
    this.#ctx = options.withDeleted ? ctx.withDeleted : ctx;
    for (const [name, value] of Object.entries(options)) {
      if (value !== undefined && value !== false && ![...KNOWN, ...WITHOUT_EFFECT].includes(name))
        throw new Error(`The find option ${name} is not supported. Lys takes ${KNOWN.join(', ')}.`);
      if (Array.isArray(value) && (name === 'select' || name === 'relations'))
        throw new Error(`The find option ${name} is an object, such as { ${String(value[0])}: true }.`);
    }
  }

  /** The rows that match, whatever `skip` and `take` are. */
  get query(): Query<E> {
    const { store, model, options } = this;
    return new Query<E>(store, model, this.#ctx).refined({
      filter: ({ viewer }) => findCondition(model, viewer, options.where ?? {}),
    });
  }

  async rows(take = this.options.take): Promise<E[]> {
    const { model, options } = this;
    const { lock, skip } = options;
    if (
      lock &&
      lock.mode !== 'optimistic' &&
      (!['pessimistic_write', 'for_no_key_update'].includes(lock.mode) || lock.onLocked)
    )
      throw new Error("A lock is 'pessimistic_write' or 'optimistic', and takes no onLocked.");
    const shape = options as Shape;
    const query = this.query.refined({
      order: orderIn(model, shape),
      added: selectedIn(model, shape),
      defersListeners: true,
      locks: !!lock && lock.mode !== 'optimistic',
    });
    const rows = await query.slice(skip, take);
    if (lock?.mode === 'optimistic') for (const row of rows) refuseStale(model, row, lock.version);
    await this.#complete(model, rows as (E & Fields)[], shape);
    return rows;
  }

  /** Loads the relations, one statement for each, runs `@AfterLoad`, and drops what was not selected. */
  async #complete(model: EntityModel, rows: readonly Fields[], shape: Shape): Promise<void> {
    const wanted = Object.entries(shape.relations ?? {}).filter(([, isWanted]) => isWanted);
    for (const [property] of wanted) {
      const relation = model.relation(property);
      const { target, many, from } = relation;
      const inner = Object.fromEntries(
        (['select', 'where', 'relations', 'order'] as const)
          .map((name) => [name, shape[name]?.[property]])
          .filter(([, value]) => isNested(value)),
      ) as Shape;
      // In TypeORM, the join that filters by a relation is the one that loads it.
      const filter = inner.where ? findCondition(target, this.#ctx.viewer, inner.where) : ALWAYS;
      const lists = new RelatedLists(this.store, this.#ctx, relation, {
        filter,
        added: selectedIn(target, inner),
        defersListeners: true,
      });
      const load = lists.rows(orderIn(target, many ? inner : {}));
      const found = await Promise.all(
        rows.map(async (row) => (row[from.property] === null ? [] : load(row))),
      );
      await this.#complete(target, [...new Set(found.flat())] as (Row & Fields)[], inner);
      rows.forEach(
        (row, index) => (row[property] = many ? [...(found[index] ?? [])] : theOne(relation, found[index])),
      );
    }
    await runListeners(model, 'after-load', rows);
    if (selectedIn(model, shape).length > 0)
      for (const row of rows) keepSelected(model, row, shape.select ?? {});
    noteLoaded(model, rows);
  }
}

function orderIn(model: EntityModel, { order = {} }: Shape): Order {
  const keysOf = (written: Fields, prefix: string, within?: EntityModel): OrderKey[] =>
    Object.entries(written).flatMap(([name, value]) => {
      const relation = within?.relations.get(name);
      // A to-many relation's order is that of its loaded rows.
      if (value === undefined || relation?.many) return [];
      const isColumn = !isNested(value) || 'direction' in value || 'nulls' in value;
      if (!isColumn) return keysOf(value, `${prefix}${name}.`, relation?.target);
      const { direction = 'ASC', nulls }: Fields = isNested(value) ? value : { direction: value };
      const way = String(direction).toUpperCase();
      if (!['ASC', 'DESC', '1', '-1'].includes(way))
        throw new Error(`The order of ${prefix}${name} must be ASC or DESC.`);
      const key = orderKey(model, prefix + name, way === 'DESC' || way === '-1', false);
      return {
        ...key,
        text: key.column.isNativeEnum ? textOrderOf(key.column) : undefined,
        nulls: typeof nulls === 'string' ? (/^first$/i.test(nulls) ? 'first' : 'last') : undefined,
      };
    });
  return orderOf(model, keysOf(order, '', model));
}

function selectedIn(model: EntityModel, { select = {} }: Shape, prefix = ''): ColumnModel[] {
  return Object.entries(select).flatMap(([name, value]) => {
    const property = prefix + name;
    if (!value || model.relations.has(property)) return [];
    if (!model.embeddeds.has(property)) return model.column(property);
    return isNested(value) ? selectedIn(model, { select: value }, `${property}.`) : model.columnsAt(property);
  });
}

function keepSelected(model: EntityModel, holder: Fields, select: Fields, prefix = ''): void {
  for (const name of Object.keys(holder)) {
    const [property, wanted] = [prefix + name, select[name]];
    if (model.embeddeds.has(property) && isNested(wanted))
      keepSelected(model, holder[name] as Fields, wanted, `${property}.`);
    else if (!wanted && model.columnsAt(property).length > 0) delete holder[name];
  }
}

function refuseStale(model: EntityModel, row: Row, expected: number | Date): void {
  const column = expected instanceof Date ? model.column('updatedAt') : model.version;
  if (!column) throw new Error(`${model.entity.name} has no @VersionColumn for an optimistic lock.`);
  if (Number(valueIn(row, column)) !== Number(expected)) throw staleVersion(model, column);
}
