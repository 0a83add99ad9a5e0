import { type DocumentNode, type GraphQLSchema, Kind, type OperationDefinitionNode } from 'graphql';
import { fragmentsOf } from '../execution/fragments.js';

/** Marks the field of a webservice that has `xsrf: false`. */
export const NO_XSRF_EXTENSION = 'lysNoXsrf';

/** Whether a valid operation calls such webservices, and no other. */
export function needsNoXsrf(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): boolean {
  const [fields, fragments] = [schema.getRootType(operation.operation)?.getFields(), fragmentsOf(document)];
  const [selections, names] = [new Set(operation.selectionSet.selections), new Set<string>()];
  for (const node of selections) {
    if (node.kind === Kind.FIELD) names.add(node.name.value);
    else {
      const fragment = node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node;
      for (const inner of fragment?.selectionSet.selections ?? []) selections.add(inner);
    }
  }
  names.delete('__typename');
  return names.size > 0 && [...names].every((name) => fields?.[name]?.extensions[NO_XSRF_EXTENSION]);
}
