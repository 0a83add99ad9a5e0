import { Extensions, Field, Int } from '@nestjs/graphql';
import type { RelatedFieldOptions } from '../lists/field-decorators.js';
import type { NodeReference } from './node.js';

export const REFERENCE_EXTENSION = 'lysReference';

/** What `@ReferenceField` takes. */
export interface ReferenceFieldOptions extends RelatedFieldOptions {
  /** The entity's column that holds the id. Default: the field's name and `Id`. */
  readonly column?: string;
}

export interface ReferenceDeclaration {
  readonly node: NodeReference;
  readonly column: string;
}

/**
 * The node that a `@SoftReference` names, in this service or, behind a gateway, in another. The caller gets
 * what a getter of that type would give them.
 *
 * ```ts
 * @ReferenceField('ClientNode') client!: unknown; // follows clientId
 * ```
 */
export function ReferenceField(
  node: NodeReference,
  { column, ...options }: ReferenceFieldOptions = {},
): PropertyDecorator {
  return (prototype, property) => {
    const declaration: ReferenceDeclaration = { node, column: column ?? `${String(property)}Id` };
    // Its type is set with the schema. Nest copies an extension's objects, and leaves a function alone.
    Field(() => Int, { ...options, nullable: true })(prototype, property);
    Extensions({ [REFERENCE_EXTENSION]: () => declaration })(prototype, property);
  };
}
