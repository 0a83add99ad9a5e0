import {
  type GraphQLFieldConfig,
  type GraphQLFieldResolver,
  GraphQLID,
  GraphQLInterfaceType,
  GraphQLNonNull,
} from 'graphql';
import { LysError } from '../../../errors/lys-error.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { parseGlobalId } from './global-id.js';

export interface Getter {
  readonly name: string;
  readonly type: string;
  /** The default values of its arguments. */
  readonly defaults: Readonly<Record<string, unknown>>;
  readonly resolve: GraphQLFieldResolver<unknown, GraphqlContext>;
}

// From the least that a caller can learn from a refusal to the most.
const REFUSALS = ['ACCESS_DENIED_ERROR', 'PERMISSION_DENIED', 'NOT_FOUND'];

export function createNodeInterface(typeOfRow: (row: object) => string | undefined): GraphQLInterfaceType {
  return new GraphQLInterfaceType({
    name: 'Node',
    description: 'An object with a global id.',
    fields: { id: { type: new GraphQLNonNull(GraphQLID) } },
    resolveType: (row: object, { lys }: GraphqlContext, { path }) =>
      (path.prev ? undefined : lys.nodeTypes.get(path.key)) ?? typeOfRow(row),
  });
}

/** `node(id)` has no rights of its own: it calls the type's getters, each with its guards. */
export function nodeQuery(
  node: GraphQLInterfaceType,
  getters: readonly Getter[],
): GraphQLFieldConfig<unknown, GraphqlContext> {
  return {
    type: new GraphQLNonNull(node),
    description: 'Any object by its global id, for a caller who may use a getter of its type.',
    args: { id: { type: new GraphQLNonNull(GraphQLID) } },
    async resolve(root, args: { id: string }, context, info) {
      const { type } = parseGlobalId(args.id, 'id');
      let refusal: LysError | undefined;
      for (const { name, resolve, defaults } of getters.filter((getter) => getter.type === type)) {
        try {
          const row = await resolve(root, { ...defaults, ...args }, context, { ...info, fieldName: name });
          context.lys.nodeTypes.set(info.path.key, type);
          return row;
        } catch (error) {
          if (!(error instanceof LysError) || !REFUSALS.includes(error.code)) throw error;
          if (!refusal || REFUSALS.indexOf(error.code) > REFUSALS.indexOf(refusal.code)) refusal = error;
        }
      }
      throw refusal ?? LysError.at('id', 'names no type that has a getter', 'NOT_FOUND');
    },
  };
}
