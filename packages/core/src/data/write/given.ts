import { LysError } from '../../errors/lys-error.js';
import type { EntityModel, Fields, RelationModel } from '../model/entity-model.js';

/** A change to a many-to-many relation: all the ids that it is to have, or some to add and some to remove. */
export class LinkChange {
  constructor(
    /** The property that gave it, for an error to name. */
    readonly path: string,
    readonly ids: Readonly<Partial<Record<'set' | 'add' | 'remove', readonly unknown[]>>>,
  ) {}
}

/** A property of a saved entity that is no column. TypeORM takes any, where Lys takes those that are declared. */
export class Extra {
  constructor(readonly value: unknown) {}
}

/** The key under which a repository adds, to the values of a write, the entity that they came from. */
export const SAVED = Symbol('saved');

/** What a caller gave for one row. */
export interface Given {
  /** By `column.property`, and not yet transformed. */
  readonly values: Fields;
  readonly links: ReadonlyMap<RelationModel, LinkChange>;
  /** Properties that are no columns, for a listener to read. */
  readonly extras?: Fields;
  /** The entity that a repository was given. Its listeners see its relations. */
  readonly saved?: Fields;
}

const NO_LINKS: Given['links'] = new Map();

export const givenIn = (values: Fields): string[] =>
  Object.keys(values).filter((property) => values[property] !== undefined);

export function readGiven(model: EntityModel, input: object, takesExtras = false): Given {
  const written = input as Fields & { [SAVED]?: Fields };
  const saved = written[SAVED];
  if (givenIn(written).every((property) => model.columns.has(property)))
    return { values: written, links: NO_LINKS, saved };
  const [values, extras, links] = [{} as Fields, {} as Fields, new Map<RelationModel, LinkChange>()];
  const read = (property: string, value: unknown): void => {
    const relation = linkedBy(model, property);
    if (value === undefined) return;
    if (model.columns.has(property)) values[property] = value;
    else if (model.embeddeds.has(property)) {
      if (typeof value !== 'object' || Array.isArray(value)) throw LysError.at(property, 'must be an object');
      if (value === null) for (const column of model.columnsAt(property)) values[column.property] = null;
      else for (const [name, inner] of Object.entries(value)) read(`${property}.${name}`, inner);
    } else if (relation) links.set(relation, linkChangeOf(property, value));
    else if (!takesExtras || !isExtra(model, property)) throw notAColumn(model, property);
    else if (value instanceof Extra) extras[property] = value.value;
    else if (property in new model.entity()) extras[property] = value;
    else
      throw notAColumn(
        model,
        property,
        '. If a listener reads it, give it an initial value, such as undefined',
      );
  };
  for (const [property, value] of Object.entries(written)) read(property, value);
  return { values, links, extras, saved };
}

const notAColumn = ({ entity }: EntityModel, property: string, remedy = ''): LysError =>
  LysError.at(property.slice(0, 100), `is not a column of ${entity.name}${remedy}`);

/** The relation `tags` is written as `tags` or as `tagIds`, and `categories` as `categoryIds`. */
export function linkedBy({ relations }: EntityModel, property: string): RelationModel | undefined {
  const stem = /^(\w+)(Ids|Codes)$/.exec(property)?.[1];
  const names = stem ? [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, 'ies')] : [property];
  return names.map((name) => relations.get(name)).find((relation) => relation?.through);
}

function linkChangeOf(path: string, value: unknown): LinkChange {
  if (value instanceof LinkChange) return value;
  if (value !== null && !Array.isArray(value)) throw LysError.at(path, 'must be a list');
  const items = (value ?? []) as unknown[];
  return new LinkChange(path, {
    set: items.map((item) => (typeof item === 'object' ? (item as Fields | null)?.id : item)),
  });
}

export function isExtra({ entity, relations }: EntityModel, property: string): boolean {
  for (
    let owner = entity.prototype as object | null;
    owner;
    owner = Object.getPrototypeOf(owner) as object | null
  ) {
    const known = Object.getOwnPropertyDescriptor(owner, property);
    // It must not take the place of a method, least of all of a listener.
    if (known) return !!known.set && owner !== Object.prototype;
  }
  return !relations.has(property) && !property.includes('.');
}
