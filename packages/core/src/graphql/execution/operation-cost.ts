import {
  type DocumentNode,
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isListType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  valueFromASTUntyped,
} from 'graphql';
import type { Limits } from '../../config/options.js';
import { LOOKUP_EXTENSION } from '../schema/nodes/node.js';
import { fragmentsOf } from './fragments.js';
import { CONNECTION_EXTENSION } from '../schema/lists/connection-types.js';
import { tooComplex } from '../../config/too-complex.js';

type Variables = Readonly<Record<string, unknown>>;
export type Cost = (variables: Variables) => number;

/** A list that has no page size is taken to be this long. */
const LIST_LENGTH = 10;

/**
 * The number of fields that a valid operation could resolve. Page sizes are often variables, so this is
 * a function of them, made once for each operation.
 */
export function costOf(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  limits: Limits,
): Cost {
  const fragments = fragmentsOf(document);
  const defaults: Variables = Object.fromEntries(
    (operation.variableDefinitions ?? []).map(({ variable, defaultValue }) => [
      variable.name.value,
      defaultValue && valueFromASTUntyped(defaultValue),
    ]),
  );

  const pageSize = ({ arguments: args = [] }: FieldNode): Cost => {
    const sizeArguments = args.filter(({ name }) => ['first', 'last', 'limit'].includes(name.value));
    return (variables) => {
      const sizes = sizeArguments
        .map(({ value }) => valueFromASTUntyped(value, variables))
        .filter((size) => typeof size === 'number');
      // A size out of range is refused later, with its own error.
      return sizes.length > 0 ? Math.max(0, Math.min(...sizes, limits.maxPageSize)) : limits.defaultPageSize;
    };
  };

  const ofSelections = (
    set: SelectionSetNode,
    parent: GraphQLNamedType | null | undefined,
    page?: Cost,
  ): Cost => {
    let fields = 0;
    const nested: Cost[] = [];
    for (const node of set.selections) {
      if (node.kind !== Kind.FIELD) {
        const fragment = node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node;
        const type = fragment?.typeCondition ? schema.getType(fragment.typeCondition.name.value) : parent;
        if (fragment) nested.push(ofSelections(fragment.selectionSet, type, page));
        continue;
      }
      fields += 1;
      if (!node.selectionSet) continue;
      const field = parent && 'getFields' in parent ? parent.getFields()[node.name.value] : undefined;
      const type = getNamedType(field?.type);
      const each = ofSelections(
        node.selectionSet,
        type,
        type?.extensions[CONNECTION_EXTENSION] ? pageSize(node) : undefined,
      );
      const { list } = (field?.extensions[LOOKUP_EXTENSION] ?? {}) as { list?: string };
      const length = page && node.name.value === 'edges' ? page : lengthOf(node, list);
      nested.push(
        isListType(getNullableType(field?.type)) ? (variables) => length(variables) * each(variables) : each,
      );
    }
    return (variables) => nested.reduce((total, cost) => total + cost(variables), fields);
  };

  const cost = ofSelections(operation.selectionSet, schema.getRootType(operation.operation));
  return (variables) => cost({ ...defaults, ...variables });
}

/** That of the argument that says how long a list is, if it has one. */
function lengthOf({ arguments: args }: FieldNode, argument: string | undefined): Cost {
  const value = args?.find(({ name }) => name.value === argument)?.value;
  return (variables) => (value ? [valueFromASTUntyped(value, variables)].flat().length : LIST_LENGTH);
}

export function refuseCost(fields: number, limits: Limits): void {
  if (fields > limits.cost) throw tooComplex(`The operation could resolve ${fields} fields`, limits, 'cost');
}
