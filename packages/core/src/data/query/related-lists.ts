import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import type { Fields, RelationModel } from '../model/entity-model.js';
import type { Predicate } from '../policy/predicate.js';
import { Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { aggregate, type AnyTotal, type TotalsRequest } from './aggregate.js';
import { Batch } from './batches.js';
import type { Order } from './order.js';
import type { Paging, Page } from './page.js';
import { byParent, readRows } from './read-rows.js';
import { followRoute, selectionOf } from './relation-loader.js';
import { type Selection, Tables } from './tables.js';

/** Answers one question about the rows that a relation leads to from some row. Calls made together share a statement. */
export type Loader<Answer> = (row: Fields) => Promise<Answer>;

export type Narrowing = Pick<Selection, 'filter' | 'added' | 'needed' | 'isAdHoc' | 'defersListeners'>;

/** A relation's rows, filtered alike for each of many parents. */
export class RelatedLists {
  constructor(
    private readonly store: Store,
    private readonly ctx: Context,
    private readonly relation: RelationModel,
    private readonly narrowing: Narrowing,
  ) {}

  rows(order: Order): Loader<Row[]> {
    return this.#loader(async (selection) =>
      byParent(await readRows(this.store, this.ctx, selection, { order, selectsParent: true }), selection),
    );
  }

  pages({ stretch, pageOf }: Paging): Loader<Page<Row>> {
    return this.#loader(async (selection) => {
      const found = await readRows(this.store, this.ctx, selection, {
        ...stretch,
        perParent: true,
        selectsParent: true,
      });
      return byParent(found, selection).map((rows) => pageOf({ rows, positions: found.positions }));
    });
  }

  totals(request: TotalsRequest): Loader<AnyTotal[]> {
    return this.#loader((selection) => aggregate(this.store, this.ctx, selection, request));
  }

  counts(): Loader<number> {
    return this.#loader(async (selection) => {
      const sql = new Sql(this.store.dialect);
      const tables = new Tables(sql, selection);
      const text = `SELECT ${tables.parentKey}, COUNT(*) ${tables.clauses()} GROUP BY ${tables.parentKey}`;
      const { rows } = await this.store.read(this.ctx, sql.statement(text));
      const counts = new Map(rows as [unknown, unknown][]);
      return (selection.parents?.keys ?? []).map((key) => Number(counts.get(key) ?? 0));
    });
  }

  #loader<Answer>(load: (selection: Selection) => Promise<Answer[]>): Loader<Answer> {
    const { store, ctx, relation, narrowing } = this;
    const batches = new Map<Predicate, Batch<Answer>>();
    const batchOf = (route: Predicate): Batch<Answer> => {
      let batch = batches.get(route);
      if (!batch)
        batches.set(
          route,
          (batch = new Batch((keys) => load({ ...selectionOf(ctx, relation, route, keys), ...narrowing }))),
        );
      return batch;
    };
    return (row) =>
      followRoute(store, ctx, relation, row, (route) => batchOf(route).load(row[relation.from.property]));
  }
}
