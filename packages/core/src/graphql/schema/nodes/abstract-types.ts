import { TypeMetadataStorage } from '@nestjs/graphql';
import {
  type GraphQLAbstractType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLTypeResolver,
} from 'graphql';
import type { EntityModel } from '../../../data/model/entity-model.js';

/** Nest knows a member by its class, but a row is an instance of the entity. So this finds its node. */
export function resolveRowsOf(
  abstract: GraphQLAbstractType,
  schema: GraphQLSchema,
  nodes: ReadonlyMap<GraphQLObjectType, EntityModel>,
): void {
  const members = schema.getPossibleTypes(abstract).flatMap((type) => {
    const model = nodes.get(type);
    return model ? { name: type.name, entity: model.entity } : [];
  });
  const { resolveType: fromNest } = abstract;
  const declared = [
    ...TypeMetadataStorage.getUnionsMetadata(),
    ...TypeMetadataStorage.getInterfacesMetadata(),
  ];
  if (members.length === 0 || declared.some(({ name, resolveType }) => name === abstract.name && resolveType))
    return;

  const resolveType: GraphQLTypeResolver<object, unknown> = (row, ...rest) => {
    const fitting = '__typename' in row ? [] : members.filter(({ entity }) => row instanceof entity);
    const [closest, another] = fitting.filter(
      (one) => !fitting.some(({ entity }) => entity.prototype instanceof one.entity),
    );
    if (closest && another) {
      throw new Error(
        `${closest.name} and ${another.name} both show ${closest.entity.name}, so ${abstract.name} needs a resolveType.`,
      );
    }
    return closest?.name ?? fromNest?.(row, ...rest);
  };
  abstract.resolveType = resolveType;
}
