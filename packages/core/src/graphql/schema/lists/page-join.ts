import { type FieldNode, getArgumentValues, type GraphQLField, GraphQLError } from 'graphql';
import type { Context } from '../../../access/context.js';
import type { Fields, RelationModel } from '../../../data/model/entity-model.js';
import { Joiner } from '../../../data/query/joined.js';
import type { Paging } from '../../../data/query/page.js';
import type { Narrowing } from '../../../data/query/related-lists.js';
import type { Store } from '../../../data/store.js';
import { LysError } from '../../../errors/lys-error.js';
import type { Operation } from '../../execution/readers.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { type Join, selects } from '../nodes/joined-fields.js';
import type { ListArguments } from './lists.js';

/** Reads the page of a connection on a node with the list of those nodes. */
export function pageJoin(
  store: Store,
  field: GraphQLField<Fields, GraphqlContext>,
  relation: RelationModel,
  readingOf: (ctx: Context, given: ListArguments, operation: Operation) => [Narrowing, Paging],
): Join {
  return {
    isWanted: (place) => selects(place, 'edges'),
    make(ctx, place) {
      try {
        const given = getArgumentValues(
          field as GraphQLField<unknown, unknown>,
          place.fieldNodes[0] as FieldNode,
          place.variableValues,
        );
        const [narrowing, { stretch, pageOf }] = readingOf(ctx, given, place);
        return Joiner.of(store, ctx, relation, narrowing)?.rows(stretch, pageOf);
      } catch (error) {
        // The field reports a bad argument itself, at its own path.
        if (error instanceof LysError || error instanceof GraphQLError) return undefined;
        throw error;
      }
    },
  };
}
