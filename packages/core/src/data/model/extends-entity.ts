const EXTENDS_ENTITY = Symbol('lys:extends-entity');

/** Adds a subclass's columns and relations to the entity that it extends, in the same table. */
export function ExtendsEntity(): ClassDecorator {
  return (extension) => Reflect.defineMetadata(EXTENDS_ENTITY, true, extension);
}

export const isExtension = (entity: object): boolean => Reflect.hasOwnMetadata(EXTENDS_ENTITY, entity);
