// A null in a loaded entity may stand for what its reader could not see. Saving it must not erase the real value.
import type { EntityModel, Fields } from '../model/entity-model.js';
import { valueIn } from '../model/entity-values.js';

const blanks = new WeakMap<object, ReadonlySet<string>>();

export function noteBlanks(model: EntityModel, entities: readonly Fields[]): void {
  for (const entity of entities) blanks.set(entity, new Set(blanksOf(model, entity)));
}

/** The properties that were null, and perhaps hidden, when an entity was loaded, and that are null still. */
export function keptBlanks(model: EntityModel, entity: Fields): string[] {
  return blanksOf(model, entity).filter((property) => blanks.get(entity)?.has(property));
}

function blanksOf({ policy, relations }: EntityModel, entity: Fields): string[] {
  const columns = policy.hiddenColumns.filter((column) => valueIn(entity, column) === null);
  return [
    ...columns.map(({ property }) => property),
    ...[...relations.keys()].filter((property) => entity[property] === null),
  ];
}
