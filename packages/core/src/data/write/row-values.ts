import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import { storable } from '../model/column-values.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { newId } from '../model/new-id.js';

export const givenIn = (values: Fields): string[] =>
  Object.keys(values).filter((property) => values[property] !== undefined);

/** What a new row holds where it is given nothing. Its client and its owner are the caller's. */
export function defaultsOf({ caller, scope }: Context, model: EntityModel): Fields {
  const defaults: Fields = { ...new model.entity() };
  const { client, owner } = model.policy.placement;
  if (client && client !== model.id) {
    const memberships = caller.kind === 'user' ? caller.grants.clients : [];
    const clients = scope.clientIds.length > 0 ? scope.clientIds : memberships.map(({ id }) => id);
    if (clients.length === 1) defaults[client.property] = clients[0];
  }
  if (owner && owner !== model.id && caller.kind === 'user') defaults[owner.property] = caller.userId;
  return defaults;
}

/** New rows as they will be stored, with every column. */
export function newRows(ctx: Context, model: EntityModel, rows: readonly Fields[], now: Date): Fields[] {
  const defaults = Object.assign(defaultsOf(ctx, model), { createdAt: now, updatedAt: now }) as Fields;
  return rows.map((values) => {
    refuseUnknown(model, values);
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

/** The changes to a row as they will be stored. */
export function changesOf(model: EntityModel, values: Fields, now: Date): Fields {
  refuseUnknown(model, values);
  if (values.id !== undefined) throw LysError.at('id', 'cannot be changed');
  return storableValues(model, { ...values, updatedAt: now });
}

function refuseUnknown(model: EntityModel, values: Fields): void {
  const unknown = givenIn(values).find((property) => !model.columns.has(property));
  if (unknown !== undefined)
    throw LysError.at(unknown.slice(0, 100), `is not a column of ${model.entity.name}`);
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
