import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields, RelationModel } from '../model/entity-model.js';
import { flatValuesOf, setValueIn, valueIn } from '../model/entity-values.js';
import { Query } from '../query/query.js';
import { relatedRows } from '../query/relation-loader.js';
import type { Store } from '../store.js';
import { Extra, isExtra, LinkChange, linkedBy, SAVED } from '../write/given.js';
import { RowWriter } from '../write/row-writer.js';
import { idOf, keptBlanks, loadedIds, noteLoaded } from './as-loaded.js';

/** The values of an insert or an update, with each to-one relation as its key. */
export function withKeys(model: EntityModel, values: object): Fields {
  const entries = Object.entries(values as Fields).map(([property, value]): [string, unknown] => {
    if (typeof value === 'function')
      throw new Error(`${property} is given as SQL. Use increment, or lock the row, read it and save it.`);
    const relation = model.relations.get(property);
    if (relation?.from.reference) return [relation.from.property, keyOf(relation, value)];
    const isKnown = relation ?? linkedBy(model, property) ?? model.columnsAt(property)[0];
    return [property, isKnown || value === undefined ? value : new Extra(value)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function keyOf({ source, property }: RelationModel, value: unknown): unknown {
  if (value !== undefined && idOf(value) === undefined)
    throw new Error(`${source.entity.name}.${property} holds a row that has no id. Save that row first.`);
  return idOf(value);
}

/** Inserts an entity, or writes what differs from its stored row. It then has the row's values. */
export async function save(store: Store, ctx: Context, model: EntityModel, entity: Fields): Promise<void> {
  const added = [...model.columns.values()];
  const rows = new Query<Row>(store, model, ctx).withDeleted();
  const current =
    typeof entity.id === 'string' ? await rows.refined({ added }).withId(entity.id).first() : undefined;
  const values = flatValuesOf(model, entity);
  const kept = current
    ? ['createdAt', 'updatedAt', model.version?.property, ...keptBlanks(model, entity)]
    : [];
  for (const column of current ? added : []) {
    if (
      kept.includes(column.property) ||
      isDeepStrictEqual(values[column.property], valueIn(current as Row, column))
    )
      delete values[column.property];
  }
  for (const relation of model.relations.values()) {
    if (entity[relation.property] !== undefined && !kept.includes(relation.property))
      Object.assign(values, await changeTo(store, ctx, relation, entity, current as Fields | undefined));
  }
  const listens = model.listeners.has(current ? 'before-update' : 'before-insert');
  for (const [property, value] of Object.entries(entity)) {
    if (model.columnsAt(property).length > 0 || model.relations.has(property)) continue;
    const isChanged = !isDeepStrictEqual(value, (current as Fields | undefined)?.[property]);
    if (linkedBy(model, property)) values[property] = value;
    else if (listens && isChanged && isExtra(model, property)) values[property] = new Extra(value);
  }

  const input = { ...values, [SAVED]: entity };
  const version = model.version && { [model.version.property]: entity[model.version.property] };
  const write = async (): Promise<Row | undefined> => {
    if (!current) return (await RowWriter.run(store, ctx, model, (writer) => writer.insert([input])))[0];
    return Object.keys(values).length > 0 ? rows.updateOne(current.id, { ...input, ...version }) : undefined;
  };
  const saved = await write();
  for (const [property, value] of Object.entries(saved ? flatValuesOf(model, saved) : {}))
    setValueIn(model, entity, model.column(property), value);
  // Left as it was, a relation would undo the change to its key at the next save.
  for (const { property, from } of saved ? model.relations.values() : [])
    if (from.reference && entity[property] && idOf(entity[property]) !== entity[from.property])
      delete entity[property];
  noteLoaded(model, [entity]);
}

/** A relation that holds what the caller would load is no change, whatever is hidden from them. */
async function changeTo(
  store: Store,
  ctx: Context,
  relation: RelationModel,
  entity: Fields,
  current?: Fields,
): Promise<Fields> {
  const { source, property, from, through } = relation;
  const value = entity[property];
  const ids = new Set([value ?? []].flat().map((each) => keyOf(relation, each)));
  if (from.reference && value !== null && idOf(value) === current?.[from.property]) return {};
  if (from.reference && (value !== null || !current))
    return value === null ? {} : { [from.property]: idOf(value) };

  const before = current && loadedIds(entity, property);
  if (before) {
    const [add, remove] = [
      [...ids].filter((id) => !before.includes(id)),
      before.filter((id) => !ids.has(id)),
    ];
    if (add.length + remove.length === 0) return {};
    if (through) return { [property]: new LinkChange(property, { add, remove }) };
  }
  const holdsJust = async (reading: Context): Promise<boolean> =>
    isDeepStrictEqual(
      ids,
      new Set((current ? await relatedRows(store, reading, relation, current) : []).map(idOf)),
    );
  if ((await holdsJust(ctx)) || (await holdsJust(ctx.withDeleted))) return {};
  if (from.reference) return { [from.property]: null };
  if (through) return { [property]: [...ids] };
  throw new Error(
    `${source.entity.name}.${property} has changed, but its rows hold the key. Save those, with their ${relation.to.property}.`,
  );
}
