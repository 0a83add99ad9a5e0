import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import type { Store } from '../store.js';
import type { Transaction } from '../sql/transaction.js';
import type { Statement } from '../sql/dialects/dialect.js';
import type { Row } from '../model/base-entities.js';
import { WriteAudit } from './write-audit.entity.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { insertStatements } from './insert.js';
import { changesOf, givenIn, newRows } from './row-values.js';
import { scopeCondition } from '../query/scope-condition.js';
import { allOf, type Source, Sql } from '../query/sql.js';
import { isConfinedBy, runsOf, uniqueKey } from './upsert.js';
import { auditEntry, isAudited } from './write-auditor.js';
import { checkReferences, conflictAt, readOnly, wouldHold } from './write-checks.js';

export type Filter = (sql: Sql, source: Source) => string;

/** Every insert, update and delete of an entity, in the context's transaction. */
export class RowWriter {
  private constructor(
    private readonly store: Store,
    private readonly ctx: Context,
    private readonly transaction: Transaction,
    private readonly model: EntityModel,
  ) {}

  static run<T>(
    store: Store,
    ctx: Context,
    model: EntityModel,
    work: (writer: RowWriter) => Promise<T>,
  ): Promise<T> {
    return store.writing(ctx, (inside, transaction) =>
      work(new RowWriter(store, inside, transaction, model)),
    );
  }

  async insert(values: readonly Fields[]): Promise<Row[]> {
    const rows = await this.checkedRows(values);
    await this.add(rows, values);
    return rows.map((row) => Object.assign(new this.model.entity(), row));
  }

  /** Inserts rows, or gives their values to the caller's rows that have the same `by`. */
  async upsert(values: readonly Fields[], by: readonly string[]): Promise<void> {
    const { ctx, model, store } = this;
    const key = uniqueKey(model, by);
    if (values.some(({ id }) => id !== undefined) && !model.parametric)
      throw LysError.at('id', 'cannot be chosen');
    const rows = await this.checkedRows(values);

    if (!this.audited && isConfinedBy(ctx, model, key, rows)) {
      for (const { given, rows: run } of runsOf(values, rows, key)) {
        const changed = [...new Set([...given, 'updatedAt'])].map((property) => model.column(property));
        for (const statement of insertStatements(store.dialect, model, run, { key, changed }))
          await this.run(statement);
      }
      return;
    }
    for (const [index, row] of rows.entries()) {
      const hasKey: Filter = (sql, source) =>
        allOf(key.map((column) => sql.isAmong(source, column, [row[column.property]])));
      const { matched } = await this.update(hasKey, { ...values[index], id: undefined });
      if (matched === 0) await this.add([row], values.slice(index, index + 1));
    }
  }

  /**
   * Changes the rows that are in scope, and that still are afterwards.
   * A reference that the one row, `current`, already has needs no new check.
   */
  async update(
    filter: Filter,
    values: Fields,
    current: Fields = {},
  ): Promise<{ matched: number; changes: Fields }> {
    const changes = changesOf(this.model, values, this.store.clock.date());
    const differing = Object.fromEntries(
      Object.entries(changes).filter(([property, value]) => value !== current[property]),
    );
    await checkReferences(this.store, this.ctx, this.model, [differing]);

    const { organization, owner, via } = this.model.access;
    const moves = [organization, owner, via?.from].some((column) => column && column.property in differing);
    const writable: Filter = (sql, source) =>
      allOf([
        this.inScope(sql, source),
        ...(moves ? [this.inScope(sql, source, differing)] : []),
        filter(sql, source),
      ]);
    const ids = await this.idsToAudit(writable);

    const sql = new Sql(this.store.dialect);
    const source = sql.root(this.model);
    const assignments = Object.entries(changes).map(([property, value]) => {
      const column = this.model.column(property);
      return `${sql.dialect.quote(column.name)} = ${sql.value(column, value)}`;
    });
    const matched = await this.run(
      sql.statement(
        `UPDATE ${sql.from(source)} SET ${assignments.join(', ')} WHERE ${writable(sql, source)}`,
      ),
    );
    await this.audit('update', ids, () => givenIn(values));
    return { matched, changes };
  }

  async delete(filter: Filter): Promise<number> {
    const writable: Filter = (sql, source) => allOf([this.inScope(sql, source), filter(sql, source)]);
    const ids = await this.idsToAudit(writable);
    const sql = new Sql(this.store.dialect);
    const source = sql.root(this.model);
    const matched = await this.run(
      sql.statement(`DELETE FROM ${sql.from(source)} WHERE ${writable(sql, source)}`),
    );
    await this.audit('delete', ids, () => []);
    return matched;
  }

  private inScope(sql: Sql, source: Source, changes?: Fields): string {
    return scopeCondition(sql, source, this.ctx.scope, 'write', changes);
  }

  private async checkedRows(values: readonly Fields[]): Promise<Fields[]> {
    const { ctx, model, store } = this;
    const rows = newRows(ctx, model, values, store.clock.date());
    if (model.access.shared && !ctx.scope.all) throw readOnly(model);
    await checkReferences(store, ctx, model, rows);
    if (!rows.every((row) => wouldHold(ctx, model, row))) throw readOnly(model);
    return rows;
  }

  private async add(rows: readonly Fields[], given: readonly Fields[]): Promise<void> {
    for (const statement of insertStatements(this.store.dialect, this.model, rows)) await this.run(statement);
    await this.audit(
      'create',
      rows.map(({ id }) => id),
      (index) => givenIn(given[index] ?? {}),
    );
  }

  private async run(statement: Statement): Promise<number> {
    try {
      return (await this.transaction.write(statement)).matched;
    } catch (error) {
      throw (
        (error instanceof LysError && error.code === 'CONFLICT' && conflictAt(this.model, error.cause)) ||
        error
      );
    }
  }

  private get audited(): boolean {
    return isAudited(this.ctx, this.model);
  }

  private async idsToAudit(filter: Filter): Promise<unknown[]> {
    if (!this.audited) return [];
    const sql = new Sql(this.store.dialect);
    const source = sql.root(this.model);
    const text = `SELECT ${sql.column(source, this.model.id)} FROM ${sql.from(source)} WHERE ${filter(sql, source)}`;
    const { rows } = await this.transaction.write(sql.statement(text + sql.dialect.forUpdate));
    return rows.map(([id]) => id);
  }

  private async audit(
    action: WriteAudit['action'],
    rowIds: unknown[],
    propertiesAt: (index: number) => string[],
  ): Promise<void> {
    if (!this.audited) return;
    const { ctx, store } = this;
    const log = new RowWriter(
      store,
      ctx.asSystem('the audit log is restricted'),
      this.transaction,
      store.models.of(WriteAudit),
    );
    await log.insert(rowIds.map((id, index) => auditEntry(ctx, this.model, action, id, propertiesAt(index))));
  }
}
