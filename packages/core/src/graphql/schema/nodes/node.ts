import { Extensions, Field, ID, ObjectType, TypeMetadataStorage } from '@nestjs/graphql';
import { givesWay, plainName } from '../../../runtime/gives-way.js';
import {
  type EntityClass,
  type LysEntity,
  ParametricEntity,
  type Row,
} from '../../../data/model/base-entities.js';

/** A class that extends `EntityNode(...)` or `ParametricNode(...)`. */
export interface NodeClass<E extends Row = Row> {
  new (): object;
  readonly entity: EntityClass<E>;
}

/** A node, or the name of one that this service does not compose. */
export type NodeReference = (() => NodeClass) | string;

export const ENTITY_EXTENSION = 'lysEntity';
/** Marks a field whose rows come from getters. `list` is the argument that has one item for each. */
export const LOOKUP_EXTENSION = 'lysLookup';

/**
 * The base class for an entity's GraphQL type, with `id`, `createdAt` and `updatedAt`. A field named after
 * a relation is loaded in batches within the caller's scope, and one named after a reference is a global id.
 * Fields named `mayUpdate` and `mayDelete` say whether the caller could.
 */
export function EntityNode<E extends LysEntity>(entity: EntityClass<E>): NodeClass<E> {
  @ObjectType({ isAbstract: true })
  @Extensions({ [ENTITY_EXTENSION]: entity })
  class Node {
    static readonly entity = entity;
    @Field(() => ID) id!: string;
    @Field(() => Date) createdAt!: Date;
    @Field(() => Date) updatedAt!: Date;
  }
  return Node;
}

/** The same for a parametric entity, which also has `code`, `enabled` and `description`. */
export function ParametricNode<E extends ParametricEntity>(entity: EntityClass<E>): NodeClass<E> {
  @ObjectType({ isAbstract: true })
  class Node extends EntityNode(entity) {
    @Field(() => String) code!: string;
    @Field(() => Boolean) enabled!: boolean;
    @Field(() => String, { nullable: true }) description!: string | null;
  }
  return Node;
}

export function isNode(candidate: object): candidate is NodeClass {
  return 'entity' in candidate;
}

/** Nest knows a type's name once it has begun to build the schema. */
export function typeNameOf(node: NodeClass): string {
  return TypeMetadataStorage.getObjectTypeMetadataByTarget(node)?.name ?? node.name;
}

/** What a node's global ids look like. */
export interface IdKind {
  readonly type: string;
  readonly parametric: boolean;
}

const kindsByNode = new WeakMap<NodeClass, IdKind[]>();

/** A node that gives way has two names. */
export function idKindsOf(reference: NodeReference): IdKind[] {
  if (typeof reference === 'string') return [{ type: reference, parametric: false }];
  const node = reference();
  let kinds = kindsByNode.get(node);
  if (!kinds) {
    const [name, parametric] = [typeNameOf(node), node.entity.prototype instanceof ParametricEntity];
    kinds = (givesWay(node) ? [plainName(name), name] : [name]).map((type) => ({ type, parametric }));
    kindsByNode.set(node, kinds);
  }
  return kinds;
}
