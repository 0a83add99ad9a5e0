import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import { recordCreations, updateRecorded } from '../history/record.js';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { isAlive } from '../policy/alive.js';
import { all, ALWAYS, among, type Predicate } from '../policy/predicate.js';
import { readsTable } from '../policy/to-sql.js';
import { someRow } from '../query/look-ups.js';
import type { Store } from '../store.js';
import { isAudited, record } from './audit.js';
import { authorizeNew, guardsOf, refuseBroken, staysInScope, versionGuard } from './authorize.js';
import { checkChanges } from './changes.js';
import { type Given, givenIn, LinkChange, readGiven } from './given.js';
import { insertStatements } from './insert.js';
import { differenceOf, owningSideOf, writeLinks } from './links.js';
import { Listened, listensTo } from './listeners.js';
import { checkPlacement } from './references.js';
import { leavesRule, readOnly } from './refusals.js';
import { type Removal, removeRows } from './removal.js';
import { changesOf, newRows } from './row-values.js';
import { asShown } from './shown-rows.js';
import { lockIds, run, storedRows } from './statements.js';
import { inIndex, isConfinedBy, runsOf, showsSame, uniqueKey } from './upsert.js';
import type { Write } from './write.js';
import { insertAlone, takesOneStatement } from './lone-insert.js';

/** A row that is about to be inserted. */
interface NewRow {
  readonly given: Given;
  readonly stored: Fields;
  readonly listened?: Listened;
}

interface Updated {
  readonly matched: number;
  /** Undefined if they may differ from row to row. */
  readonly changes?: Fields;
}

/** Every insert, update and delete of an entity. Each goes the same way: place, authorize, write, record. */
export class RowWriter {
  private constructor(private readonly write: Write) {}

  /** Works in the context's transaction, or in a new one. */
  static run<T>(
    store: Store,
    ctx: Context,
    model: EntityModel,
    work: (writer: RowWriter) => Promise<T>,
    skipsListeners = false,
  ): Promise<T> {
    return store.writing(ctx, async (inside, transaction) => {
      const progress = { hasWritten: false };
      try {
        return await work(
          new RowWriter({ store, ctx: inside, transaction, model, skipsListeners, progress }),
        );
      } catch (error) {
        // Half a write must not be committed, even if someone catches its error.
        if (progress.hasWritten) transaction.fail(error);
        throw error;
      }
    });
  }

  /** `promised` gives what its caller was promised, which the transaction may have for its last step. */
  async insert(inputs: readonly object[], promised?: () => unknown): Promise<Row[]> {
    const rows = await this.draft(inputs);
    const stored = rows.map((row) => row.stored);
    const only = rows.length === 1 ? rows[0] : undefined;
    const isLast = (): boolean => !!promised && promised() === this.write.transaction.lastStep;
    if (
      !only ||
      !takesOneStatement(this.write, only.given) ||
      !(await insertAlone(this.write, only.stored, isLast))
    ) {
      await checkPlacement(this.write, stored);
      await this.add(rows);
    }
    return asShown(this.write, stored);
  }

  /** Inserts rows, or gives their values to the rows of `filter` that have the same `by`. */
  async upsert(
    filter: Predicate,
    inputs: readonly object[],
    by: readonly string[],
    skipsSame: boolean,
  ): Promise<void> {
    const { store, ctx, model } = this.write;
    const { policy } = model;
    const index = uniqueKey(model, by);
    const key = index.columns;
    if (inputs.some((input) => (input as Fields).id !== undefined) && !model.parametric)
      throw LysError.at('id', 'cannot be chosen');
    const rows = await this.draft(inputs);
    const stored = rows.map((row) => row.stored);
    await checkPlacement(this.write, stored);

    const isSimple =
      filter === ALWAYS && !isAudited(this.write) && rows.every(({ given }) => given.links.size === 0);
    if (isSimple && isConfinedBy(ctx, model, key, stored)) {
      for (const { given, rows: some } of runsOf(
        rows.map((row) => row.given.values),
        stored,
        key,
      )) {
        const changed = [...new Set([...given, 'updatedAt'])].map((property) => model.column(property));
        const compared = skipsSame ? [...key, ...given.map((property) => model.column(property))] : undefined;
        for (const statement of insertStatements(store.dialect, model, some, { key, changed, compared }))
          await run(this.write, statement);
      }
      return;
    }
    for (const row of rows) {
      const known = Object.fromEntries(key.map(({ property }) => [property, row.stored[property]]));
      const hasKey = all(
        filter,
        inIndex(model, index),
        ...key.map((column) =>
          all(among(column, [known[column.property]]), policy.field(column, 'read', ctx.viewer)),
        ),
      );
      if (skipsSame && (await someRow(store, ctx, model, all(hasKey, showsSame(ctx, model, row))))) continue;
      if (await this.updateInstead(row, hasKey, known)) continue;
      if (
        policy.hasRulesFor(ctx.viewer) &&
        (await someRow(store, ctx, model, all(hasKey, policy.rows('read', ctx.viewer))))
      )
        throw readOnly(model);
      await this.add([row]);
    }
  }

  /** Changes the one row of `filter`, which is `current` for now. Undefined if the caller may not. */
  async updateOne(filter: Predicate, input: object, current: Row & Fields): Promise<Row | undefined> {
    const { model } = this.write;
    const { matched, changes } = await this.update(filter, this.read(input, 'update'), current);
    if (matched === 0) return undefined;
    const isKnown = changes && model.isPlain && !model.version;
    const stored = isKnown ? [Object.assign(current, changes)] : await storedRows(this.write, [current.id]);
    return (await asShown(this.write, stored))[0];
  }

  async updateAll(filter: Predicate, input: object): Promise<number> {
    return (await this.update(filter, this.read(input, 'update'))).matched;
  }

  remove(filter: Predicate, removal: Removal): Promise<number> {
    return removeRows(this.write, filter, removal);
  }

  private read(input: object, operation: 'insert' | 'update'): Given {
    return readGiven(this.write.model, input, listensTo(this.write, operation));
  }

  /** New rows with all their columns. */
  private async draft(inputs: readonly object[]): Promise<NewRow[]> {
    const { store, ctx, model } = this.write;
    const givens = inputs.map((input) => this.read(input, 'insert'));
    const listened: Listened[] = [];
    for (const given of listensTo(this.write, 'insert') ? givens : [])
      listened.push(await Listened.before(model, 'insert', given));
    const rows = newRows(
      ctx,
      model,
      givens.map((given, index) => (listened[index] ?? given).values),
      store.clock.date(),
    );
    if (model.policy.isReadOnlyFor(ctx.viewer)) throw readOnly(model);
    return rows.map((stored, index) => ({
      stored,
      given: givens[index] as Given,
      listened: listened[index],
    }));
  }

  private async add(rows: readonly NewRow[]): Promise<void> {
    const { write } = this;
    const { store, model } = write;
    const [stored, values] = [rows.map((row) => row.stored), rows.map(({ given }) => given.values)];
    const [now, later] = this.rulesAfter(
      'create',
      rows.map(({ given }) => given),
    );
    await authorizeNew(write, stored, values, now);
    for (const statement of insertStatements(store.dialect, model, stored)) await run(write, statement);
    if (model.history) await recordCreations(write, stored);
    if (isAudited(write))
      await record(
        write,
        'create',
        stored.map(({ id }) => id),
        (index) => givenIn(values[index] ?? {}),
      );
    for (const { given, stored: row, listened } of rows) {
      if (given.links.size > 0) await this.link(row.id, given, true);
      if (later !== ALWAYS)
        await refuseBroken(write, among(model.id, [row.id]), [
          { holds: later, refusal: () => readOnly(model) },
        ]);
      if (listened) await listened.after(row);
    }
  }

  /** Gives a new row's values to the stored row that has its `key`, and says whether there is one. */
  private async updateInstead({ given, listened }: NewRow, hasKey: Predicate, key: Fields): Promise<boolean> {
    const { store, ctx, model } = this.write;
    if (listened && !(await someRow(store, ctx, model, hasKey))) return false;
    const values = { ...(listened ? await listened.valuesForUpdate() : given.values) };
    // A listener may have changed the key as it was given, and the row was found by that.
    for (const property of ['id', ...(listened ? Object.keys(key) : [])]) delete values[property];
    return (await this.update(hasKey, { ...given, values }, key)).matched > 0;
  }

  /** With `known`, the filter names one row at most, which has those values. */
  private async update(filter: Predicate, given: Given, known?: Fields): Promise<Updated> {
    const { write } = this;
    const { ctx, model } = write;
    const [now, later] = this.rulesAfter('update', [given]);
    const listens = listensTo(write, 'update');
    if (!listens && given.links.size === 0) return this.change(filter, given, given.values, now, known);

    const rows = all(model.policy.rows('update', ctx.viewer), filter);
    const ids = await lockIds(write, rows);
    await refuseBroken(write, rows, versionGuard(write, given.values));
    let matched = 0;
    for (const id of ids) {
      const [stored] = await storedRows(write, [id]);
      const listened = listens ? await Listened.before(model, 'update', given, stored) : undefined;
      const row = among(model.id, [id]);
      if ((await this.change(row, given, (listened ?? given).values, now, known ?? {})).matched === 0)
        continue;
      await this.link(id, given, false);
      if (later !== ALWAYS)
        await refuseBroken(write, row, [{ holds: later, refusal: () => leavesRule(model) }]);
      await listened?.after((await storedRows(write, [id]))[0]);
      matched++;
    }
    return { matched };
  }

  /**
   * Changes the rows that the caller may change, and that are still in their scope afterwards. A reference that
   * a `known` row keeps needs no new check. `values` are the given ones, and those that a listener set.
   */
  private async change(
    filter: Predicate,
    given: Given,
    values: Fields,
    after: Predicate,
    known?: Fields,
  ): Promise<Updated> {
    const { write } = this;
    const { store, ctx, model } = write;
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

    await checkChanges(write, rows, differing, known ?? {});
    const guards = await guardsOf(write, changes, given.values, after);
    if (!known) await refuseBroken(write, rows, guards);

    const audited = isAudited(write);
    const { matched, ids } = await updateRecorded(
      write,
      all(rows, ...guards.map(({ holds }) => holds)),
      changes,
      audited,
    );
    // One row is changed or is not, so the reason can wait until it is needed. A version may have gone stale meanwhile.
    if (matched === 0 && (known ?? model.version)) await refuseBroken(write, rows, guards);
    const properties = (): string[] => [
      ...givenIn(values),
      ...[...given.links.keys()].map(({ property }) => property),
    ];
    if (audited) await record(write, 'update', ids, properties);
    return { matched, changes };
  }

  /** A rule that asks about links which are being written is checked once they are. Any other is checked first. */
  private rulesAfter(
    operation: 'create' | 'update',
    givens: readonly Given[],
  ): [now: Predicate, later: Predicate] {
    const { ctx, model } = this.write;
    const rule = model.policy.rulesAfter(operation, ctx.viewer);
    const readsLinks = ({ links }: Given): boolean =>
      [...links.keys()].some(({ through }) => through && readsTable(rule, through.toLinks.target));
    return rule !== ALWAYS && givens.some(readsLinks) ? [ALWAYS, rule] : [rule, ALWAYS];
  }

  private async link(id: unknown, { links }: Given, isNew: boolean): Promise<void> {
    for (const [relation, change] of links) {
      if (relation.through?.owns) {
        await writeLinks(this.write, relation, id, change, isNew);
        continue;
      }
      // From the other side, each link is a change to the row that has it.
      const { added, removed } = await differenceOf(this.write, relation, id, change);
      const [owner, side] = [relation.target, owningSideOf(relation)];
      const writer = new RowWriter({ ...this.write, model: owner, subject: id });
      for (const ownerId of [...added, ...removed]) {
        const theirs = new LinkChange(
          change.path,
          added.includes(ownerId) ? { add: [id] } : { remove: [id] },
        );
        const given = { values: {}, links: new Map([[side, theirs]]) };
        const row = all(among(owner.id, [ownerId]), added.includes(ownerId) ? isAlive(owner) : ALWAYS);
        if ((await writer.update(row, given)).matched === 0)
          throw LysError.at(
            change.path,
            `names a ${owner.label} that is unknown, or not yours to change`,
            'NOT_FOUND',
          );
      }
    }
  }
}
