import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { all, ALWAYS, among, type Predicate } from '../policy/predicate.js';
import { someRow } from '../query/look-ups.js';
import type { Store } from '../store.js';
import { isAudited, record } from './audit.js';
import { authorizeNew, guardsOf, refuseBroken, staysInScope } from './authorize.js';
import { checkChanges } from './changes.js';
import { insertStatements } from './insert.js';
import { checkReferences } from './references.js';
import { readOnly } from './refusals.js';
import { changesOf, givenIn, newRows } from './row-values.js';
import { asShown } from './shown-rows.js';
import { deleteRows, run, updateRows } from './statements.js';
import { isConfinedBy, runsOf, uniqueKey } from './upsert.js';
import type { Write } from './write.js';

/** Every insert, update and delete of an entity. Each goes the same way: place, authorize, write, record. */
export class RowWriter {
  private constructor(private readonly write: Write) {}

  /** Works in the context's transaction, or in a new one. */
  static run<T>(
    store: Store,
    ctx: Context,
    model: EntityModel,
    work: (writer: RowWriter) => Promise<T>,
  ): Promise<T> {
    return store.writing(ctx, (inside, transaction) =>
      work(new RowWriter({ store, ctx: inside, transaction, model })),
    );
  }

  async insert(values: readonly Fields[]): Promise<Row[]> {
    const rows = await this.place(values);
    await this.add(rows, values);
    return asShown(
      this.write,
      rows.map((row) => Object.assign(new this.write.model.entity(), row)),
    );
  }

  /** Inserts rows, or gives their values to the rows of `filter` that have the same `by`. */
  async upsert(filter: Predicate, values: readonly Fields[], by: readonly string[]): Promise<void> {
    const { store, ctx, model } = this.write;
    const { policy } = model;
    const key = uniqueKey(model, by);
    if (values.some(({ id }) => id !== undefined) && !model.parametric)
      throw LysError.at('id', 'cannot be chosen');
    const rows = await this.place(values);

    if (filter === ALWAYS && !isAudited(this.write) && isConfinedBy(ctx, model, key, rows)) {
      for (const { given, rows: some } of runsOf(values, rows, key)) {
        const changed = [...new Set([...given, 'updatedAt'])].map((property) => model.column(property));
        for (const statement of insertStatements(store.dialect, model, some, { key, changed }))
          await run(this.write, statement);
      }
      return;
    }
    for (const [index, row] of rows.entries()) {
      const known = Object.fromEntries(key.map(({ property }) => [property, row[property]]));
      const hasKey = all(
        filter,
        ...key.map((column) =>
          all(among(column, [row[column.property]]), policy.field(column, 'read', ctx.viewer)),
        ),
      );
      if ((await this.update(hasKey, { ...values[index], id: undefined }, known)).matched > 0) continue;
      if (
        policy.hasRulesFor(ctx.viewer) &&
        (await someRow(store, ctx, model, all(hasKey, policy.rows('read', ctx.viewer))))
      )
        throw readOnly(model);
      await this.add([row], values.slice(index, index + 1));
    }
  }

  /** Changes the one row of `filter`, which is `current` for now. Undefined if the caller may not. */
  async updateOne(filter: Predicate, values: Fields, current: Row & Fields): Promise<Row | undefined> {
    const { matched, changes } = await this.update(filter, values, current);
    return matched > 0 ? (await asShown(this.write, [Object.assign(current, changes)]))[0] : undefined;
  }

  async updateAll(filter: Predicate, values: Fields): Promise<number> {
    return (await this.update(filter, values)).matched;
  }

  async delete(filter: Predicate): Promise<number> {
    const { ctx, model } = this.write;
    const audited = isAudited(this.write);
    const { matched, ids } = await deleteRows(
      this.write,
      all(model.policy.rows('delete', ctx.viewer), filter),
      audited,
    );
    if (audited) await record(this.write, 'delete', ids, () => []);
    return matched;
  }

  /** New rows with all their columns, each in the caller's scope and referring only to what it may. */
  private async place(values: readonly Fields[]): Promise<Fields[]> {
    const { store, ctx, model } = this.write;
    const rows = newRows(ctx, model, values, store.clock.date());
    if (model.policy.isReadOnlyFor(ctx.viewer)) throw readOnly(model);
    await checkReferences(this.write, rows, [...model.columns.keys()]);
    if (rows.some((row) => staysInScope(ctx, model, row) !== ALWAYS)) throw readOnly(model);
    return rows;
  }

  private async add(rows: readonly Fields[], values: readonly Fields[]): Promise<void> {
    const { store, model } = this.write;
    await authorizeNew(this.write, rows, values);
    for (const statement of insertStatements(store.dialect, model, rows)) await run(this.write, statement);
    if (isAudited(this.write))
      await record(
        this.write,
        'create',
        rows.map(({ id }) => id),
        (index) => givenIn(values[index] ?? {}),
      );
  }

  /**
   * Changes the rows that the caller may change, and that are still in their scope afterwards. With `known`,
   * the filter names one row at most, which has those values: a reference that it keeps needs no new check.
   */
  private async update(
    filter: Predicate,
    values: Fields,
    known?: Fields,
  ): Promise<{ matched: number; changes: Fields }> {
    const { store, ctx, model } = this.write;
    const changes = changesOf(model, values, store.clock.date());
    const differing = Object.fromEntries(
      Object.entries(changes).filter(([property, value]) => value !== known?.[property]),
    );
    const { client, owner, parent } = model.policy.placement;
    const moves = [client, owner, parent?.from].some((column) => column && column.property in differing);
    const rows = all(
      model.policy.rows('update', ctx.viewer),
      moves ? staysInScope(ctx, model, differing) : ALWAYS,
      filter,
    );

    await checkChanges(this.write, rows, differing, known ?? {});
    const guards = await guardsOf(this.write, changes, values);
    if (!known) await refuseBroken(this.write, rows, guards);

    const audited = isAudited(this.write);
    const { matched, ids } = await updateRows(
      this.write,
      all(rows, ...guards.map(({ holds }) => holds)),
      changes,
      audited,
    );
    // One row is changed or is not, so the reason can wait until it is needed.
    if (known && matched === 0) await refuseBroken(this.write, rows, guards);
    if (audited) await record(this.write, 'update', ids, () => givenIn(values));
    return { matched, changes };
  }
}
