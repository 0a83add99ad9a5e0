import { Extensions, Field, type FieldOptions, Int } from '@nestjs/graphql';
import type { Row } from '../../../data/model/base-entities.js';
import type { Where } from '../../../data/query/where.js';
import type { NodeClass } from '../nodes/node.js';
import type { ListOptions } from './list.js';

export const RELATED_EXTENSION = 'lysRelated';

/** What each of the fields about related rows takes. */
export type RelatedFieldOptions = Pick<FieldOptions, 'description' | 'deprecationReason' | 'middleware'>;

/** What `@ConnectionField` takes. */
export interface ConnectionFieldOptions<E> extends ListOptions<E>, RelatedFieldOptions {
  /** The entity's to-many relation. Default: the field's name. */
  readonly relation?: string;
  /** Only the rows that meet it. */
  readonly where?: Where<E>;
}

export interface RelatedDeclaration extends ConnectionFieldOptions<never> {
  readonly kind: 'connection' | 'count' | 'history';
}

/**
 * A node's to-many relation as a connection. The pages of all the nodes in a list cost one statement.
 *
 * ```ts
 * @ConnectionField(() => NoteNode, { sort: ['createdAt'] }) notes!: unknown;
 * ```
 */
export function ConnectionField<E extends Row>(
  node: () => NodeClass<E>,
  options: NoInfer<ConnectionFieldOptions<E>> = {},
): PropertyDecorator {
  return relatedField(node, { ...(options as object), kind: 'connection' });
}

/**
 * How many rows of a to-many relation the caller may read. The counts of all the nodes in a list cost one statement.
 *
 * ```ts
 * @CountField('tickets', { where: { status: 'OPEN' } }) openTicketCount!: number;
 * ```
 */
export function CountField<E = Record<string, unknown>>(
  relation: string,
  options: RelatedFieldOptions & { readonly where?: NoInfer<Where<E>> } = {},
): PropertyDecorator {
  return relatedField(() => Int, { ...(options as object), relation, kind: 'count' });
}

/** The history of a row whose entity has `@KeepsHistory`, newest first, as a connection. It tells of this node's fields only. */
export function HistoryField(options: RelatedFieldOptions = {}): PropertyDecorator {
  // Its type is made with the schema.
  return relatedField(() => Int, { ...options, kind: 'history' });
}

function relatedField(type: () => object, declaration: RelatedDeclaration): PropertyDecorator {
  const { description, deprecationReason, middleware } = declaration;
  return (prototype, property) => {
    Field(type, { description, deprecationReason, middleware })(prototype, property);
    // Nest copies an extension's objects, and leaves a function alone.
    Extensions({ [RELATED_EXTENSION]: () => declaration })(prototype, property);
  };
}
