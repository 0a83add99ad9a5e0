import { GraphQLID, type GraphQLInterfaceType, GraphQLNonNull, GraphQLObjectType } from 'graphql';
import type { Federation } from '../../../config/graphql-options-schema.js';
import { receivedError } from '../../../errors/lys-error.js';
import { type ServiceClient, ServiceOperation } from '../../../services/service-client.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { decodeGlobalId } from '../nodes/global-id.js';
import type { Found } from '../nodes/node-lookup.js';

export const REMOTE_EXTENSION = 'lysRemote';

const ENTITIES = 'query ($all: [_Any!]!) { _entities(representations: $all) { __typename } }';

/** The node types of other services. Here each has only its id, by which a gateway gets the rest. */
export class RemoteNodes {
  readonly #stubs = new Map<string, GraphQLObjectType>();
  readonly #typesByService: readonly (readonly [string, readonly string[]])[];

  constructor(
    private readonly node: GraphQLInterfaceType,
    private readonly client: ServiceClient,
    federation: Federation | undefined,
  ) {
    this.#typesByService = Object.entries(federation?.remoteNodes ?? {});
    for (const name of this.#typesByService.flatMap(([, names]) => names)) this.stubOf(name);
  }

  get stubs(): GraphQLObjectType[] {
    return [...this.#stubs.values()];
  }

  stubOf(name: string): GraphQLObjectType {
    const stub =
      this.#stubs.get(name) ??
      new GraphQLObjectType({
        name,
        interfaces: [this.node],
        fields: { id: { type: new GraphQLNonNull(GraphQLID) } },
        extensions: { [REMOTE_EXTENSION]: true },
      });
    this.#stubs.set(name, stub);
    return stub;
  }

  /**
   * Has an entry for each id that is another service's. That service is asked, as the caller, since a gateway
   * would not ask it about a row whose id alone is selected.
   */
  find(ids: readonly string[], { lys }: GraphqlContext): ReadonlyMap<string, Promise<Found>> {
    const found = new Map<string, Promise<Found>>();
    for (const [service, types] of this.#typesByService) {
      const all = [...new Set(ids)]
        .map((id) => ({ id, __typename: decodeGlobalId(id)?.type ?? '' }))
        .filter(({ __typename }) => types.includes(__typename));
      if (all.length === 0) continue;
      const operation = new ServiceOperation<{ _entities: unknown[] }, never>(service, ENTITIES);
      const answer = this.client.asCaller(lys.unauthorized, operation, { all });
      for (const [index, row] of all.entries()) {
        lys.nodeTypes.set(row, row.__typename);
        const checked = answer.then(({ data, errors }) => {
          if (data?._entities[index]) return { row };
          throw receivedError({ extensions: errors?.find(({ path }) => path?.[1] === index)?.extensions });
        });
        found.set(row.id, checked);
      }
    }
    return found;
  }
}
