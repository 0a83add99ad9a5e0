import { v7 as uuidV7 } from 'uuid';
import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import type { Store } from '../connection/store.js';
import type { Transaction } from '../connection/transaction.js';
import type { Statement } from '../dialects/dialect.js';
import type { Row } from '../entity/base-entities.js';
import { WriteAudit } from '../entity/write-audit.entity.js';
import { storable } from '../model/column-values.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { indexName } from '../model/index-name.js';
import { scopeCondition } from './scope-condition.js';
import { allOf, type Source, Sql } from './sql.js';
import { checkReferences, defaultPlacement, readOnly, wouldHold } from './write-checks.js';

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

  async insert(values: Fields): Promise<Row> {
    const { ctx, model, store } = this;
    const row = new model.entity() as Row & Fields;
    const now = store.clock.date();
    const defaults: Fields = { ...row, ...defaultPlacement(ctx, model), createdAt: now, updatedAt: now };
    if (!model.parametric) defaults.id = uuidV7();
    this.refuseUnknown(values);
    // Choosing an id would show, by a conflict, that another client has a row with it.
    if (!ctx.scope.all && !model.parametric && values.id !== undefined)
      throw LysError.at('id', 'cannot be chosen');

    const complete: Fields = {};
    for (const { property, nullable, default: declared } of model.columns.values()) {
      const given = values[property];
      complete[property] =
        given === null && nullable ? null : (given ?? defaults[property] ?? declared ?? null);
    }
    const stored = this.storable(complete);
    if (model.access.shared && !ctx.scope.all) throw readOnly(model);
    await checkReferences(store, ctx, model, stored);
    if (!wouldHold(ctx, model, stored)) throw readOnly(model);

    const sql = new Sql(store.dialect);
    const columns = [...model.columns.values()];
    const names = columns.map(({ name }) => sql.dialect.quote(name)).join(', ');
    const bound = columns.map((column) => sql.value(column, stored[column.property])).join(', ');
    await this.run(
      sql.statement(`INSERT INTO ${sql.dialect.quote(model.name)} (${names}) VALUES (${bound})`),
    );
    await this.audit('create', [stored.id], Object.keys(values));
    return Object.assign(row, stored);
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
    const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
    this.refuseUnknown(given);
    if ('id' in given) throw LysError.at('id', 'cannot be changed');
    const changes = this.storable({ ...given, updatedAt: this.store.clock.date() });
    const differing = Object.fromEntries(
      Object.entries(changes).filter(([property, value]) => value !== current[property]),
    );
    await checkReferences(this.store, this.ctx, this.model, differing);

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
    await this.audit('update', ids, Object.keys(given));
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
    await this.audit('delete', ids, []);
    return matched;
  }

  private inScope(sql: Sql, source: Source, changes?: Fields): string {
    return scopeCondition(sql, source, this.ctx.scope, 'write', changes);
  }

  private refuseUnknown(values: Fields): void {
    const unknown = Object.keys(values).find(
      (property) => !this.model.columns.has(property) && values[property] !== undefined,
    );
    if (unknown !== undefined)
      throw LysError.at(unknown.slice(0, 100), `is not a column of ${this.model.entity.name}`);
  }

  /** Reports every bad value at once. */
  private storable(values: Fields): Fields {
    const stored: Fields = {};
    const errors: LysError[] = [];
    for (const [property, value] of Object.entries(values)) {
      try {
        stored[property] = storable(this.model.column(property), value);
      } catch (error) {
        if (!(error instanceof LysError)) throw error;
        errors.push(error);
      }
    }
    if (errors[0])
      throw errors[1] ? LysError.invalid(errors.flatMap(({ fields }) => fields ?? [])) : errors[0];
    return stored;
  }

  private async run(statement: Statement): Promise<number> {
    try {
      return (await this.transaction.write(statement)).matched;
    } catch (error) {
      throw (error instanceof LysError && error.code === 'CONFLICT' && this.conflictAt(error.cause)) || error;
    }
  }

  private conflictAt(cause: unknown): LysError | undefined {
    const { name: table, uniques, access, label } = this.model;
    const { message = '' } = cause as Partial<Error>;
    const broken = uniques.find((columns) => {
      const names = columns.map(({ name }) => name);
      return (
        message.includes(indexName(table, names, 'key')) ||
        message.endsWith(`: ${names.map((name) => `${table}.${name}`).join(', ')}`)
      );
    });
    const column = broken?.findLast((candidate) => candidate !== access.organization) ?? broken?.[0];
    return column && LysError.at(column.property, `is already used by another ${label}`, 'CONFLICT');
  }

  private get audited(): boolean {
    const { caller } = this.ctx;
    return caller.kind === 'user' && caller.grants.superUser && this.model.entity !== WriteAudit;
  }

  private async idsToAudit(filter: Filter): Promise<unknown[]> {
    if (!this.audited) return [];
    const sql = new Sql(this.store.dialect);
    const source = sql.root(this.model);
    const text = `SELECT ${sql.column(source, this.model.id)} FROM ${sql.from(source)} WHERE ${filter(sql, source)}`;
    const { rows } = await this.transaction.write(sql.statement(text + sql.dialect.forUpdate));
    return rows.map(([id]) => id);
  }

  private async audit(action: WriteAudit['action'], rowIds: unknown[], properties: string[]): Promise<void> {
    if (!this.audited) return;
    const { ctx, store } = this;
    const log = new RowWriter(
      store,
      ctx.asSystem('the audit log is restricted'),
      this.transaction,
      store.models.of(WriteAudit),
    );
    const entry = {
      userId: ctx.userId,
      requestId: ctx.requestId,
      webservice: ctx.state.webservice,
      action,
      properties,
    };
    for (const rowId of rowIds) await log.insert({ ...entry, entity: this.model.name, rowId });
  }
}
