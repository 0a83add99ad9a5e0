import {
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLScalarType,
  type GraphQLSchema,
  GraphQLString,
  GraphQLUnionType,
} from 'graphql';
import { LysError } from '../../../errors/lys-error.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { parseGlobalId } from '../nodes/global-id.js';
import type { NodeLookup } from '../nodes/node-lookup.js';
import { findEach } from '../nodes/node-query.js';
import { LOOKUP_EXTENSION } from '../nodes/node.js';

type Field = GraphQLFieldConfig<unknown, GraphqlContext>;
type Representation = { __typename?: unknown; id?: unknown };

/** The two queries of Apollo's subgraph specification. `sdlOf` throws for a caller who may not read the schema. */
export function subgraphFields(
  entities: readonly GraphQLObjectType[],
  lookup: NodeLookup,
  sdlOf: (schema: GraphQLSchema, context: GraphqlContext) => string,
): GraphQLFieldConfigMap<unknown, GraphqlContext> {
  const service = new GraphQLObjectType({
    name: '_Service',
    fields: { sdl: { type: new GraphQLNonNull(GraphQLString) } },
  });
  return {
    _service: {
      type: new GraphQLNonNull(service),
      resolve: (_root, _args, context, { schema }) => ({ sdl: sdlOf(schema, context) }),
    },
    ...(entities.length > 0 && { _entities: entitiesQuery(entities, lookup) }),
  };
}

/** Anyone can send a representation, so only its id is read, and that goes to a getter as in `node(id)`. */
function entitiesQuery(types: readonly GraphQLObjectType[], lookup: NodeLookup): Field {
  const entity = new GraphQLUnionType({
    name: '_Entity',
    types,
    resolveType: (row: object, { lys }: GraphqlContext) => lys.nodeTypes.get(row),
  });
  const any = new GraphQLNonNull(new GraphQLScalarType({ name: '_Any' }));
  return {
    type: new GraphQLNonNull(new GraphQLList(entity)),
    args: { representations: { type: new GraphQLNonNull(new GraphQLList(any)) } },
    extensions: { [LOOKUP_EXTENSION]: { list: 'representations' } },
    resolve(_root, { representations }: { representations: Representation[] }, context, info) {
      lookup.count(context, representations.length);
      return findEach(representations, context, info, ({ __typename, id }, item) => {
        if (parseGlobalId(id, 'id').type !== __typename)
          throw LysError.at('id', 'is not an id of the type in __typename', 'NOT_FOUND');
        return lookup.findInTurn(id as string, 'id', context, item);
      });
    },
  };
}
