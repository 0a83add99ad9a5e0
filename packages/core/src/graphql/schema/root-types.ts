import type { GraphQLObjectType, GraphQLSchema } from 'graphql';

export function rootTypesOf(schema: GraphQLSchema): GraphQLObjectType[] {
  return [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].filter(
    (type) => !!type,
  );
}

export function isRootType(schema: GraphQLSchema, type: object | null | undefined): boolean {
  return (
    !!type &&
    (type === schema.getQueryType() ||
      type === schema.getMutationType() ||
      type === schema.getSubscriptionType())
  );
}
