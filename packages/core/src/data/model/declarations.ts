import { getMetadataArgsStorage } from 'typeorm';
import type { EntityModel } from './entity-model.js';

export type TypeOrmStorage = ReturnType<typeof getMetadataArgsStorage>;

/** Those of TypeORM's records that some classes, or their ancestors, declared. */
export function declaredBy<T extends { target: unknown }>(
  classes: readonly (new () => object)[],
  pick: (storage: TypeOrmStorage) => readonly T[],
): T[] {
  return pick(getMetadataArgsStorage()).filter(
    ({ target }) =>
      typeof target === 'function' &&
      classes.some((each) => each === target || each.prototype instanceof target),
  );
}

/** Those that an entity, its ancestors or its extensions declared. */
export function declaredOn<T extends { target: unknown }>(
  model: EntityModel,
  pick: (storage: TypeOrmStorage) => readonly T[],
): T[] {
  return declaredBy([model.entity, ...model.extensions], pick);
}

/** Those too that its embedded classes declared, each with the path to its object. */
export function declaredWithin<T extends { target: unknown }>(
  model: EntityModel,
  pick: (storage: TypeOrmStorage) => readonly T[],
): (T & { path: string[] })[] {
  return [
    ...declaredOn(model, pick).map((each) => ({ ...each, path: [] })),
    ...[...model.embeddeds].flatMap(([path, embedded]) =>
      declaredBy([embedded], pick).map((each) => ({ ...each, path: path.split('.') })),
    ),
  ];
}

/** The class that a relation or an embedded object names, or an entity's name. */
export function targetOf({ type }: { type: unknown }): unknown {
  return typeof type === 'function' ? (type as () => unknown)() : type;
}

/** Adds to the list that a class keeps under a metadata key. */
export function appendTo(key: symbol, entity: object, declaration: unknown): void {
  const earlier = (Reflect.getOwnMetadata(key, entity) ?? []) as unknown[];
  Reflect.defineMetadata(key, [declaration, ...earlier], entity);
}

export function propertyMetadata<T>(
  key: symbol,
  { target, propertyName }: { target: unknown; propertyName: string },
): T | undefined {
  return Reflect.getMetadata(key, (target as { prototype: object }).prototype, propertyName) as T | undefined;
}

/** The lists that an entity, its ancestors and its extensions each keep under a metadata key. */
export function listedOn<T>({ entity, extensions }: EntityModel, key: symbol): T[] {
  const ancestry = (each: object | null): object[] =>
    each ? [...ancestry(Object.getPrototypeOf(each) as object | null), each] : [];
  const classes = new Set([entity, ...extensions].flatMap(ancestry));
  return [...classes].flatMap((each) => (Reflect.getOwnMetadata(key, each) ?? []) as T[]);
}
