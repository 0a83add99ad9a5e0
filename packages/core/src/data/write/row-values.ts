import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import { storable } from '../model/column-values.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { flatValuesOf, toStored } from '../model/entity-values.js';
import { newId } from '../model/new-id.js';
import { givenIn } from './given.js';

/** What a new row stores where it is given nothing. Its client and its owner are the caller's. */
export function defaultsOf(ctx: Context, model: EntityModel): Fields {
  const initial = new model.entity();
  const defaults: Fields = model.isPlain ? { ...initial } : transformed(model, flatValuesOf(model, initial));
  const { client, owner, madeIn } = model.policy.placement;
  if (client && client !== model.id) defaults[client.property] = ctx.clientId ?? defaults[client.property];
  if (madeIn) defaults[madeIn.property] = ctx.clientId;
  if (owner && owner !== model.id && ctx.caller.kind === 'user') defaults[owner.property] = ctx.caller.userId;
  return defaults;
}

/** New rows as they will be stored, with every column. */
export function newRows(ctx: Context, model: EntityModel, rows: readonly Fields[], now: Date): Fields[] {
  const defaults = Object.assign(defaultsOf(ctx, model), { createdAt: now, updatedAt: now }) as Fields;
  return rows.map((row) => {
    const values = transformed(model, row);
    refuseDeletion(ctx, model, values);
    // Choosing an id would show, by a conflict, that another client has a row with it.
    if (!ctx.scope.all && !model.parametric && values.id !== undefined)
      throw LysError.at('id', 'cannot be chosen');
    if (!model.parametric) defaults.id = newId();

    const complete: Fields = {};
    for (const { property, nullable, default: declared } of model.columns.values()) {
      const given = values[property];
      complete[property] =
        given === null && nullable ? null : (given ?? defaults[property] ?? declared ?? null);
    }
    return storableValues(model, complete);
  });
}

/** The changes to a row as they will be stored. A version among the values is a condition, and no change. */
export function changesOf(model: EntityModel, values: Fields, now: Date): Fields {
  const { version, deletedAt } = model;
  if (values.id !== undefined) throw LysError.at('id', 'cannot be changed');
  if (deletedAt && values[deletedAt.property] !== undefined) throw setByDeleting(deletedAt.property);
  const changes: Fields = { ...transformed(model, values), updatedAt: now };
  if (version) changes[version.property] = undefined;
  return storableValues(model, changes);
}

function refuseDeletion({ viewer }: Context, { deletedAt }: EntityModel, values: Fields): void {
  if (deletedAt && values[deletedAt.property] && !viewer.isSystem) throw setByDeleting(deletedAt.property);
}

// Writing it would go around the delete rule.
const setByDeleting = (property: string): LysError =>
  LysError.at(property, 'is set by deleting and restoring the row');

function transformed(model: EntityModel, values: Fields): Fields {
  if (model.isPlain) return values;
  return Object.fromEntries(
    givenIn(values).map((property) => [property, toStored(model.column(property), values[property])]),
  );
}

/** Reports every bad value at once. */
function storableValues(model: EntityModel, values: Fields): Fields {
  const stored: Fields = {};
  const errors: LysError[] = [];
  for (const property of givenIn(values)) {
    try {
      stored[property] = storable(model.column(property), values[property]);
    } catch (error) {
      if (!(error instanceof LysError)) throw error;
      errors.push(error);
    }
  }
  if (errors[0]) throw errors[1] ? LysError.invalid(errors.flatMap(({ fields }) => fields ?? [])) : errors[0];
  return stored;
}
