import { getMetadataArgsStorage } from 'typeorm';
import type { EntityModel } from './entity-model.js';

export type TypeOrmStorage = ReturnType<typeof getMetadataArgsStorage>;

/** Those of TypeORM's records that an entity, its ancestors or its extensions declared. */
export function declaredOn<T extends { target: unknown }>(
  model: EntityModel,
  pick: (storage: TypeOrmStorage) => readonly T[],
): T[] {
  const classes = [model.entity, ...model.extensions];
  return pick(getMetadataArgsStorage()).filter(
    ({ target }) =>
      typeof target === 'function' &&
      classes.some((entity) => entity === target || entity.prototype instanceof target),
  );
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
