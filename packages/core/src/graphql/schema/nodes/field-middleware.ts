import { TypeMetadataStorage } from '@nestjs/graphql';
import type { GraphQLField, GraphQLFieldResolver, GraphQLObjectType } from 'graphql';
import { copyOf, type EntityModel, type Fields } from '../../../data/model/entity-model.js';
import { readerOf } from '../../execution/readers.js';
import type { GraphqlContext } from '../../execution/request-state.js';

type Resolve = GraphQLFieldResolver<Fields, GraphqlContext>;

export function hasMiddleware({ resolve }: GraphQLField<Fields, GraphqlContext>): boolean {
  return !!resolve && !readerOf(resolve);
}

/** The property of the node's class that a field of the schema was declared on. */
export function propertyOf(type: GraphQLObjectType, { entity }: EntityModel, field: string): string {
  return (
    TypeMetadataStorage.getObjectTypesMetadata()
      .filter(({ target }) => (target as { entity?: unknown }).entity === entity)
      .sort((a, b) => Number(b.name === type.name) - Number(a.name === type.name))
      .flatMap(({ properties = [] }) => properties)
      .find(({ schemaName }) => schemaName === field)?.name ?? field
  );
}

/** Whether a field of a node, or of an embedded object's type, reads a property of another name. */
export function isRenamed(type: GraphQLObjectType, model: EntityModel, field: string): boolean {
  const own = TypeMetadataStorage.getObjectTypesMetadata()
    .filter(({ name }) => name === type.name)
    .flatMap(({ properties = [] }) => properties)
    .find(({ schemaName }) => schemaName === field);
  return (own?.name ?? propertyOf(type, model, field)) !== field;
}

/** Puts `resolve` at the end of a field's middleware, where Nest's resolver would only read the property. */
export function withinMiddleware(chain: Resolve, property: string, resolve: Resolve): Resolve {
  return async (row, ...rest) => {
    if (readerOf(resolve)) {
      // The middleware sees the row's own id, as it does on every other field.
      const value = await chain(row, ...rest);
      return value === row[property] ? resolve(row, ...rest) : value;
    }
    let value: unknown;
    const source = copyOf(row);
    Object.defineProperty(source, property, {
      enumerable: false,
      get: () => (value ??= resolve(row, ...rest)),
    });
    return chain(source, ...rest);
  };
}
