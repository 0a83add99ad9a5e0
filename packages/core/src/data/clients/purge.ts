import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Context } from '../../access/context.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import { goingWith, linkOf, namesClient, placesRow, whyKept } from '../policy/client-share.js';
import { all, ALWAYS, among, matching, NEVER, not, type Predicate, related } from '../policy/predicate.js';
import { selectWhere, someRow } from '../query/look-ups.js';
import type { Source, Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { deleteRows, updateRows, type Written } from '../write/statements.js';
import type { Write } from '../write/write.js';

const ROWS_AT_ONCE = 1000;

/** What a purge did. */
export interface PurgeReport {
  readonly deleted: number;
  /** The tables in which rows stay only because a kept row, or another client's, refers to them. */
  readonly held: readonly string[];
}

interface Referrer {
  readonly model: EntityModel;
  readonly column: ColumnModel;
}

/**
 * Deletes one client's rows. It keeps no state, and each batch commits by itself, so after a crash it is just run
 * again. It never deletes a row that another needs, so no cascade reaches a kept row or another client's.
 */
export class Purge {
  readonly #going: ReadonlyMap<EntityModel, Predicate>;

  constructor(
    private readonly store: Store,
    private readonly ctx: Context,
    clientId: string,
    private readonly signal?: AbortSignal,
  ) {
    const going = store.models.all.filter((model) => !whyKept(model));
    const rows = going.map((model) => [model, goingWith(model, clientId)] as const);
    this.#going = new Map(rows.filter(([, predicate]) => predicate !== NEVER));
  }

  async run(): Promise<PurgeReport> {
    const order = this.#referrersFirst();
    let deleted = 0;
    // A further pass takes what an earlier one set free, and what a late job wrote meanwhile.
    for (let before = -1; deleted > before;) {
      before = deleted;
      for (const model of order) deleted += await this.#empty(model);
    }
    const held: string[] = [];
    for (const [model, rows] of this.#going)
      if (await someRow(this.store, this.ctx, model, rows)) held.push(model.name);
    return { deleted, held };
  }

  async #empty(model: EntityModel): Promise<number> {
    const { store, ctx } = this;
    const going = this.#going.get(model) ?? NEVER;
    if (!(await someRow(store, ctx, model, going))) return 0;
    const free: Predicate[] = [];
    for (const { model: other, column } of this.#referrersOf(model)) {
      const referring = related({ from: column, target: model, to: model.id }, going);
      // Most referrers are gone by now, and then cost the batches nothing.
      if (!(await someRow(store, ctx, other, referring))) continue;
      const isKept = !!whyKept(other);
      if (column.nullable && !isKept && !placesRow(other, column))
        await this.#inBatches(other, referring, (write, rows) =>
          updateRows(write, rows, { [column.property]: null }, false),
        );
      else if (column.reference?.foreignKey || (isKept && !namesClient(column)))
        free.push(
          not(
            related(
              { from: model.id, target: other, to: column },
              this.#otherThanItself(model, other, column),
            ),
          ),
        );
    }
    return this.#inBatches(model, all(going, ...free), (write, rows) => deleteRows(write, rows, false));
  }

  /** The root of a tree may be its own parent. */
  #otherThanItself(model: EntityModel, other: EntityModel, column: ColumnModel): Predicate {
    if (other !== model) return ALWAYS;
    return matching(
      column,
      (sql, source) => `${sql.column(source, column)} <> ${sql.column(source, model.id)}`,
    );
  }

  async #inBatches(
    model: EntityModel,
    rows: Predicate,
    change: (write: Write, rows: Predicate) => Promise<Written>,
  ): Promise<number> {
    const { store } = this;
    const id = (sql: Sql, source: Source): string => sql.column(source, model.id);
    let changed = 0;
    for (let rest = ALWAYS; ;) {
      this.signal?.throwIfAborted();
      const found = await selectWhere(
        store,
        this.ctx,
        model,
        id,
        all(rows, rest),
        ` ORDER BY 1 LIMIT ${ROWS_AT_ONCE}`,
      );
      const ids = found.flat();
      if (ids.length === 0) return changed;
      const { matched } = await store.writing(this.ctx, (ctx, transaction) =>
        change({ store, ctx, transaction, model, progress: { hasWritten: false } }, among(model.id, ids)),
      );
      changed += matched;
      rest = { kind: 'compare', column: model.id, operator: '>', value: ids.at(-1) };
      // SQLite answers at once, and would otherwise leave no turn to requests.
      await nextTurn();
    }
  }

  #referrersOf(target: EntityModel): Referrer[] {
    return this.store.models.all.flatMap((model) =>
      [...model.columns.values()]
        .filter((column) => column !== model.id && linkOf(column)?.target === target)
        .map((column) => ({ model, column })),
    );
  }

  /** Where tables refer to each other in a circle, the reference that can be cleared gives way. */
  #referrersFirst(): EntityModel[] {
    const waiting = new Map([...this.#going.keys()].map((model) => [model, this.#referrersOf(model)]));
    const order: EntityModel[] = [];
    const isFree = (target: EntityModel, counts: (referrer: Referrer) => boolean): boolean =>
      !waiting.get(target)?.some((each) => each.model !== target && waiting.has(each.model) && counts(each));
    for (;;) {
      const models = [...waiting.keys()];
      const next =
        models.find((model) => isFree(model, () => true)) ??
        models.find((target) =>
          isFree(target, ({ model, column }) => !column.nullable || placesRow(model, column)),
        ) ??
        models[0];
      if (!next) return order;
      order.push(next);
      waiting.delete(next);
    }
  }
}
