import { HttpException } from '@nestjs/common';
import {
  type GraphQLFieldConfig,
  GraphQLID,
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLResolveInfo,
} from 'graphql';
import type { GraphqlContext } from '../../execution/request-state.js';
import type { RemoteNodes } from '../federation/remote-nodes.js';
import type { Found, NodeLookup } from './node-lookup.js';
import { LOOKUP_EXTENSION } from './node.js';

type Field = GraphQLFieldConfig<unknown, GraphqlContext>;

const ID = new GraphQLNonNull(GraphQLID);

export function createNodeInterface(typeOfRow: (row: object) => string | undefined): GraphQLInterfaceType {
  return new GraphQLInterfaceType({
    name: 'Node',
    description: 'An object with a global id.',
    fields: { id: { type: ID } },
    resolveType: (row: object, { lys }: GraphqlContext) => lys.nodeTypes.get(row) ?? typeOfRow(row),
  });
}

export function nodeQuery(node: GraphQLInterfaceType, lookup: NodeLookup, remote: RemoteNodes): Field {
  return {
    type: new GraphQLNonNull(node),
    description: 'Any object by its global id, for a caller who may use a getter of its type.',
    args: { id: { type: ID } },
    extensions: { [LOOKUP_EXTENSION]: {} },
    resolve: async (_root, { id }: { id: string }, context, info) =>
      (await (remote.find([id], context).get(id) ?? lookup.find(id, 'id', context, info))).row,
  };
}

export function nodesQuery(node: GraphQLInterfaceType, lookup: NodeLookup, remote: RemoteNodes): Field {
  return {
    type: new GraphQLNonNull(new GraphQLList(node)),
    description: 'What node gives for each id, in their order. A row that is missing, or not yours, is null.',
    args: { ids: { type: new GraphQLNonNull(new GraphQLList(ID)) } },
    extensions: { [LOOKUP_EXTENSION]: { list: 'ids' } },
    async resolve(_root, { ids }: { ids: string[] }, context, info) {
      lookup.count(context, ids.length);
      const elsewhere = remote.find(ids, context);
      const items = await findEach(
        ids,
        context,
        info,
        (id, item) => elsewhere.get(id) ?? lookup.findInTurn(id, 'ids', context, item),
      );
      return items.map((item) => (isMissing(item) ? null : item));
    },
  };
}

/** Each item is a row or an error. They come together, so that their relations are loaded together. */
export async function findEach<Key>(
  keys: readonly Key[],
  { lys }: GraphqlContext,
  info: GraphQLResolveInfo,
  find: (key: Key, item: GraphQLResolveInfo) => Promise<Found>,
): Promise<object[]> {
  const found = await Promise.all(
    keys.map(async (key, index): Promise<Found> => {
      try {
        return await find(key, { ...info, path: { prev: info.path, key: index, typename: undefined } });
      } catch (error) {
        return { row: error instanceof Error ? error : new Error(String(error)) };
      }
    }),
  );
  lys.authorizeItems(
    info,
    found.map(({ ctx }) => ctx),
  );
  return found.map(({ row }) => row);
}

export const isMissing = (error: unknown): boolean =>
  error instanceof HttpException && error.getStatus() === 404;
