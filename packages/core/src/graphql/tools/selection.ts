import {
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  isLeafType,
  isRequiredArgument,
  isUnionType,
} from 'graphql';
import { isSecretName } from '../../runtime/redact.js';
import { type EntityClass, ParametricEntity } from '../../data/model/base-entities.js';
import { CONNECTION_EXTENSION } from '../schema/lists/connection-types.js';
import { ENTITY_EXTENSION, LOOKUP_EXTENSION } from '../schema/nodes/node.js';

const MAX_DEPTH = 3;

/** A type's own values, and the codes that it refers to. Other nodes are left out: each is a query, and may be hidden. */
export function selectionOf(type: GraphQLNamedType, depth = 1): string {
  const fields = isUnionType(type) || !('getFields' in type) ? [] : Object.values(type.getFields());
  const selected = (fields as GraphQLField<unknown, unknown>[])
    .filter(
      ({ name, args, deprecationReason, extensions }) =>
        !isSecretName(name) &&
        !deprecationReason &&
        !extensions[LOOKUP_EXTENSION] &&
        !args.some(isRequiredArgument),
    )
    .flatMap(({ name, type: wrapped }) => {
      const inner = getNamedType(wrapped);
      if (isLeafType(inner)) return name;
      if (inner.extensions[CONNECTION_EXTENSION]) return [];
      const entity = inner.extensions[ENTITY_EXTENSION] as EntityClass | undefined;
      if (entity) return entity.prototype instanceof ParametricEntity ? `${name} { code }` : [];
      return depth < MAX_DEPTH ? `${name} { ${selectionOf(inner, depth + 1)} }` : [];
    });
  return selected.join(' ') || '__typename';
}
