import {
  GraphQLBoolean,
  type GraphQLFieldConfigArgumentMap,
  type GraphQLFieldConfigMap,
  GraphQLInputObjectType,
  GraphQLInt,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
} from 'graphql';
import { pascalCase } from '../../../runtime/names.js';
import { reading } from '../../execution/readers.js';

export const CONNECTION_EXTENSION = 'lysConnection';

/** Relay's types, made for each schema so that two applications share none. */
export class ConnectionTypes {
  readonly #byNode = new Map<GraphQLObjectType, GraphQLObjectType>();
  readonly #pageInfo = new GraphQLObjectType({
    name: 'PageInfo',
    fields: {
      hasNextPage: { type: new GraphQLNonNull(GraphQLBoolean) },
      hasPreviousPage: { type: new GraphQLNonNull(GraphQLBoolean) },
      startCursor: { type: GraphQLString },
      endCursor: { type: GraphQLString },
      totalCount: {
        type: new GraphQLNonNull(GraphQLInt),
        description: 'Rows in the whole list. It costs a query.',
      },
    },
  });

  /** `more` is read once every list of the node is known. */
  of(node: GraphQLObjectType, more?: () => GraphQLFieldConfigMap<never, never>): GraphQLObjectType {
    const known = this.#byNode.get(node);
    if (known) return known;
    const edge = new GraphQLObjectType({
      name: `${node.name}Edge`,
      fields: {
        cursor: { type: new GraphQLNonNull(GraphQLString) },
        node: { type: new GraphQLNonNull(node), resolve: reading((edge: { node: object }) => edge.node) },
      },
    });
    const connection = new GraphQLObjectType({
      name: `${node.name}Connection`,
      extensions: { [CONNECTION_EXTENSION]: true },
      fields: () => ({
        edges: { type: new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(edge))) },
        pageInfo: { type: new GraphQLNonNull(this.#pageInfo) },
        ...(more?.() as GraphQLFieldConfigMap<unknown, unknown>),
      }),
    });
    this.#byNode.set(node, connection);
    return connection;
  }
}

export function connectionArguments(
  webservice: string,
  orderBy: readonly string[],
): GraphQLFieldConfigArgumentMap {
  const paging = {
    first: { type: GraphQLInt },
    after: { type: GraphQLString },
    last: { type: GraphQLInt },
    before: { type: GraphQLString },
    limit: {
      type: GraphQLInt,
      description: "The page's size when neither first nor last is given. It caps both.",
    },
  };
  if (orderBy.length === 0) return paging;
  const order = new GraphQLInputObjectType({
    name: `${pascalCase(webservice)}OrderBy`,
    description: 'One field: true is ascending, and false descending.',
    fields: Object.fromEntries(orderBy.map((property) => [property, { type: GraphQLBoolean }])),
  });
  return { ...paging, orderBy: { type: order } };
}
