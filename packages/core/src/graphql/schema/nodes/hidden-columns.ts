import {
  defaultFieldResolver,
  defaultTypeResolver,
  getNamedType,
  type GraphQLField,
  type GraphQLObjectType,
  isAbstractType,
} from 'graphql';
import type { EntityModel, Fields } from '../../../data/model/entity-model.js';
import { withoutHidden } from '../../../data/query/hidden-values.js';
import type { Store } from '../../../data/store.js';
import { followerOf } from '../../execution/readers.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { LOOKUP_EXTENSION } from './node.js';

type Field = GraphQLField<unknown, GraphqlContext>;

/**
 * Applies field rules to every row that becomes a node. A service may return one that it read or wrote with
 * `asSystem`, and the node's fields and resolvers must not see more of it than a scoped query would give.
 */
export function guardHiddenColumns(
  store: Store,
  types: readonly GraphQLObjectType[],
  nodes: ReadonlyMap<GraphQLObjectType, EntityModel>,
): void {
  const hiding = new Map(
    [...nodes].flatMap(([{ name }, model]) => (model.policy.hiddenColumns.length > 0 ? [[name, model]] : [])),
  );
  if (hiding.size === 0) return;
  for (const field of types.flatMap((type) => Object.values(type.getFields()) as Field[])) {
    const [type, resolve] = [getNamedType(field.type), field.resolve ?? defaultFieldResolver];
    // A getter has hidden what it must, in its own context.
    if (
      field.extensions[LOOKUP_EXTENSION] ||
      followerOf(resolve) ||
      !(isAbstractType(type) || hiding.has(type.name))
    )
      continue;
    field.resolve = (source, args, context, info) =>
      mapRows(resolve(source, args, context, info), (row) => {
        const asType = (name: string | undefined): unknown => {
          const model = hiding.get(name ?? '');
          return model ? withoutHidden(store, context.lys.contextAt(info), model, row) : row;
        };
        const name = isAbstractType(type)
          ? (type.resolveType ?? defaultTypeResolver)(row, context, info, type)
          : type.name;
        return typeof name === 'string' ? asType(name) : Promise.resolve(name).then(asType);
      });
  }
}

/** Changes each row of whatever a resolver may return. */
function mapRows(value: unknown, change: (row: Fields) => unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Error) return value;
  if (typeof (value as Partial<PromiseLike<unknown>>).then === 'function')
    return Promise.resolve(value).then((settled) => mapRows(settled, change));
  if (!(Symbol.iterator in value)) return change(value as Fields);
  const items = Array.from(value as Iterable<unknown>, (item) => mapRows(item, change));
  return items.some((item) => item instanceof Promise) ? settledItems(items) : items;
}

// GraphQL takes an error in a list as the failure of that item alone.
function settledItems(items: readonly unknown[]): Promise<unknown[]> {
  return Promise.all(items.map((item) => Promise.resolve(item).catch(asError)));
}

const asError = (error: unknown): Error => (error instanceof Error ? error : new Error(String(error)));
