export const ROW_ACCESS = Symbol('lys:row-access');
export const INHERIT_VISIBILITY = Symbol('lys:inherit-visibility');
export const EXTENDS_ENTITY = Symbol('lys:extends-entity');

/** Whom a row belongs to. With several rules, any one of them is enough. */
export interface RowOwnership {
  /** The property that holds the client's id. */
  readonly organization?: string;
  /** Everyone reads the rows whose `organization` is null, as they do `'shared'` ones. */
  readonly sharedWhenNull?: boolean;
  /** The property that holds the owning user's id. */
  readonly owner?: string;
  /** A to-one relation: the row belongs to whoever that parent belongs to. */
  readonly via?: string;
  /** A to-one relation whose row belongs to this row's client too, as a membership does for its user. */
  readonly enrols?: string;
  /** Properties that are unique across all clients on purpose, although a conflict reveals a value. */
  readonly globallyUnique?: readonly string[];
}

/**
 * Says how an entity's rows belong. Everyone reads `'shared'` rows, and nobody reads `'restricted'` ones,
 * except callers whose scope is all rows; only those callers write either kind.
 */
export function RowAccess(access: RowOwnership | 'shared' | 'restricted'): ClassDecorator {
  return (entity) => Reflect.defineMetadata(ROW_ACCESS, access, entity);
}

/** Whoever may see a row may also see what this relation leads to, whatever that entity's own rule. */
export function InheritVisibility(): PropertyDecorator {
  return (prototype, property) => Reflect.defineMetadata(INHERIT_VISIBILITY, true, prototype, property);
}

/** Adds a subclass's columns and relations to the entity that it extends, in the same table. */
export function ExtendsEntity(): ClassDecorator {
  return (extension) => Reflect.defineMetadata(EXTENDS_ENTITY, true, extension);
}
