import { randomUUID } from 'node:crypto';
import { type Context, type Row, RowScope } from '@lys/core';
import {
  type ColumnModel,
  contextWith,
  describeAccess,
  type EntityModel,
  fromStored,
} from '@lys/core/internal';
import { marker } from './callers.js';
import type { TestApp } from './test-app.js';

export type Fields = Record<string, unknown>;

export interface Holder {
  readonly userId: string;
  readonly clientId: string | undefined;
}

/** Reads all of a user's rows and their client's, whatever the rules inside a client. */
export function contextOf({ userId, clientId }: Holder): Context {
  return contextWith(RowScope.ownedBy(userId).plus(RowScope.ofClients(clientId ? [clientId] : [])));
}

/** A history is left out: its entries come with the rows that they are about. */
export const hasHolder = ({ policy: { placement }, madeFor }: EntityModel): boolean =>
  !!(placement.client ?? placement.owner ?? placement.parent) && madeFor?.as !== 'history';

/** Lys sets these itself. */
export const isKeptByLys = (model: EntityModel, column: ColumnModel): boolean =>
  [model.column('createdAt'), model.column('updatedAt'), model.version, model.deletedAt].includes(column);

/** A value that could be stored, as the entity would hold it. A transformer may not take every such value. */
export function asHeld(model: EntityModel, column: ColumnModel, stored: unknown): unknown {
  try {
    return stored === undefined || stored === null ? stored : fromStored(model, column, stored);
  } catch {
    return stored;
  }
}

function isGiven(values: Fields, { property, path = [property] }: ColumnModel): boolean {
  const holder = path
    .slice(0, -1)
    .reduce<unknown>((outer, step) => (outer as Fields | undefined)?.[step], values);
  return property in values || holder === null || (path.at(-1) ?? '') in Object(holder);
}

// Far from the numbers that an application gives out itself.
let uniqueNumber = 1_000_000;

/** Makes a holder's rows from what their entities declare. */
export class Seeder {
  readonly #made = new Map<EntityModel, Row>();
  readonly #making = new Set<EntityModel>();
  /** In order, parents included. */
  readonly created: { model: EntityModel; row: Row }[] = [];

  constructor(
    private readonly app: TestApp,
    private readonly holder: Holder,
    private readonly valuesOf: (model: EntityModel) => Fields = () => ({}),
    /** Numbers count up from it. */
    private serial = 0,
  ) {}

  /** Every column that is not given gets a value, and every required parent is found or made. */
  async create(
    model: EntityModel,
    given: Fields = {},
    text: (column: ColumnModel) => string = marker,
  ): Promise<Row> {
    const values = { ...this.valuesOf(model), ...given };
    this.#making.add(model);
    try {
      for (const column of model.columns.values()) {
        if (isGiven(values, column) || isKeptByLys(model, column)) continue;
        values[column.property] =
          column === model.id
            ? model.parametric
              ? marker().toUpperCase()
              : undefined
            : asHeld(model, column, await this.valueOf(model, column, text));
      }
    } finally {
      this.#making.delete(model);
    }
    const row = await this.app.database.create(this.app.system, model.entity, values);
    this.created.push({ model, row });
    if (!this.#made.has(model)) this.#made.set(model, row);
    return row;
  }

  private async valueOf(
    model: EntityModel,
    column: ColumnModel,
    text: (column: ColumnModel) => string,
  ): Promise<unknown> {
    const { placement } = model.policy;
    const { reference, nullable, allowed, length = 255, precision = 1, scale = 0 } = column;
    if (column === placement.client || reference?.entityName === 'client')
      return this.holder.clientId ?? null;
    // A row that may have no owner is its client's, unless a rule might then keep the holder from it.
    if (column === placement.owner && nullable && placement.client && this.holder.clientId)
      return describeAccess(model).rules.length > 0 && !placement.client.nullable ? this.holder.userId : null;
    if (column === placement.owner || reference?.entityName === 'user') return this.holder.userId;
    if (column.default !== undefined) return undefined;
    if (reference?.target) {
      const id = await this.parent(reference.target, nullable && column !== placement.parent?.from);
      const needsAnother =
        id &&
        hasHolder(reference.target) &&
        reference.target !== model &&
        (await this.isTaken(model, column, id));
      return needsAnother ? (await this.create(reference.target)).id : id;
    }
    if (allowed) return allowed[0];

    switch (column.type) {
      case 'string':
      case 'text':
        return text(column).slice(-length);
      case 'uuid':
        return nullable ? null : randomUUID();
      case 'integer':
      case 'bigint':
      case 'float':
        return model.uniques.some(({ columns }) => columns.includes(column)) ? ++uniqueNumber : ++this.serial;
      case 'decimal':
        return precision > scale ? '1' : '0';
      case 'boolean':
        return true;
      case 'date':
        return this.app.clock.date().toISOString().slice(0, 10);
      // An optional time tends to say that a row is deleted, revoked or used.
      case 'timestamp':
        return nullable ? null : new Date(this.app.clock.now() + 86_400_000);
      case 'json':
        return nullable ? null : [];
    }
  }

  /** Whether a unique index lets one row alone refer to this parent, and one does. */
  private async isTaken(model: EntityModel, column: ColumnModel, id: string): Promise<boolean> {
    const { client, owner } = model.policy.placement;
    const isAlone = ({ columns }: EntityModel['uniques'][number]): boolean =>
      columns.includes(column) && columns.every((each) => [column, client, owner].includes(each));
    if (!model.uniques.some(isAlone)) return false;
    return this.app.database
      .query(this.app.system, model.entity)
      .where({ [column.property]: id })
      .exists();
  }

  private async parent(model: EntityModel, optional = false): Promise<string | null> {
    const rows = this.app.database.query(
      hasHolder(model) ? contextOf(this.holder) : this.app.system,
      model.entity,
    );
    const known =
      this.#made.get(model) ??
      (await rows.where(model.parametric ? ({ enabled: true } as object) : {}).first());
    if (known) return known.id;
    if (this.#making.has(model) || (optional && !hasHolder(model))) return null;
    return (await this.create(model)).id;
  }
}
