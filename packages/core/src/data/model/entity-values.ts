// An entity holds its embedded objects and its transformed values. A stored row is flat, by `column.property`.
import type { Row } from './base-entities.js';
import {
  type ColumnModel,
  copyOf,
  type EntityModel,
  type Fields,
  type Listener,
  type ListenerEvent,
} from './entity-model.js';

function objectAt(entity: object, path: readonly string[]): Fields | undefined {
  return path.reduce<Fields | undefined>(
    (holder, step) => holder?.[step] as Fields | undefined,
    entity as Fields,
  );
}

export function valueIn(entity: object, { property, path }: ColumnModel): unknown {
  return path ? objectAt(entity, path) : (entity as Fields)[property];
}

/** Makes the embedded objects on the way, or copies them, since another entity may share one. */
export function setValueIn(model: EntityModel, entity: object, column: ColumnModel, value: unknown): void {
  const { property, path = [property] } = column;
  let holder = entity as Fields;
  for (const [index, step] of path.slice(0, -1).entries()) {
    const Embedded = model.embeddeds.get(path.slice(0, index + 1).join('.')) as new () => Fields;
    const known = holder[step];
    holder = holder[step] = known instanceof Embedded ? copyOf(known) : Object.assign(new Embedded(), known);
  }
  holder[path.at(-1) as string] = value;
}

export function toStored({ transformer }: ColumnModel, value: unknown): unknown {
  return transformer && value !== undefined ? transformer.to(value) : value;
}

export function fromStored(model: EntityModel, column: ColumnModel, value: unknown): unknown {
  // A hidden value is null, whatever the transformer would make of that.
  if (!column.transformer || (value === null && model.policy.mayHide(column))) return value;
  return column.transformer.from(value);
}

/** An entity with the columns that a stored row has. */
export function entityOf(model: EntityModel, stored: Fields): Row & Fields {
  const entity = new model.entity() as Row & Fields;
  if (model.isPlain) return Object.assign(entity, stored);
  for (const column of model.columns.values()) {
    if (column.property in stored)
      setValueIn(model, entity, column, fromStored(model, column, stored[column.property]));
    // An initial value of the class would pass for the stored one.
    else if (valueIn(entity, column) !== undefined) setValueIn(model, entity, column, undefined);
  }
  return entity;
}

/** A stored row, less the columns that have `select: false`. */
export function selectedOf(model: EntityModel, stored: Fields): Fields {
  if (model.isPlain) return stored;
  return Object.fromEntries(
    Object.entries(stored).filter(([property]) => !model.column(property).unselected),
  );
}

/** An entity's columns, by `column.property`. They are not yet transformed. */
export function flatValuesOf(model: EntityModel, entity: object): Fields {
  const values: Fields = {};
  for (const column of model.columns.values()) {
    const value = valueIn(entity, column);
    if (value !== undefined) values[column.property] = value;
  }
  return values;
}

export function runListeners(
  model: EntityModel,
  event: ListenerEvent,
  entities: readonly object[],
): Promise<void> {
  return callListeners(model.listeners.get(event) ?? [], entities);
}

export async function callListeners(
  listeners: readonly Listener[],
  entities: readonly object[],
): Promise<void> {
  for (const { path, method, extension } of listeners) {
    for (const holder of entities.map((entity) => objectAt(entity, path)))
      await ((extension?.prototype ?? holder)?.[method] as (() => unknown) | undefined)?.call(holder);
  }
}
