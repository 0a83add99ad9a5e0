// A loaded entity lacks what its reader could not see. Saving it, even as someone who sees more, must not erase that.
import type { EntityModel, Fields } from '../model/entity-model.js';
import { valueIn } from '../model/entity-values.js';

interface AsLoaded {
  readonly blanks: readonly string[];
  readonly lists: ReadonlyMap<string, readonly unknown[]>;
}

const loaded = new WeakMap<object, AsLoaded>();

export const idOf = (value: unknown): unknown =>
  typeof value === 'object' && value ? (value as Fields).id : value;

export function noteLoaded(model: EntityModel, entities: readonly Fields[]): void {
  for (const entity of entities) {
    const lists = [...model.relations.keys()].flatMap((property) => {
      const rows = entity[property];
      return Array.isArray(rows) ? [[property, rows.map(idOf)] as const] : [];
    });
    loaded.set(entity, { blanks: blanksOf(model, entity), lists: new Map(lists) });
  }
}

/** The ids that a to-many relation held when its entity was loaded. */
export function loadedIds(entity: Fields, property: string): readonly unknown[] | undefined {
  return loaded.get(entity)?.lists.get(property);
}

/** The properties that were null, and perhaps hidden, when an entity was loaded, and that are null still. */
export function keptBlanks(model: EntityModel, entity: Fields): string[] {
  return blanksOf(model, entity).filter((property) => loaded.get(entity)?.blanks.includes(property));
}

function blanksOf({ policy, relations }: EntityModel, entity: Fields): string[] {
  const columns = policy.hiddenColumns.filter((column) => valueIn(entity, column) === null);
  return [
    ...columns.map(({ property }) => property),
    ...[...relations.keys()].filter((property) => entity[property] === null),
  ];
}
