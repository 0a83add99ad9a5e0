import {
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  isAbstractType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import {
  type ColumnModel,
  type EntityModel,
  type RelationModel,
  stepsOf,
} from '../../../data/model/entity-model.js';
import type { Reading, RowLimit } from '../../../data/query/relation-loader.js';
import type { Needed } from '../../../data/query/row-reader.js';
import type { Operation } from '../../execution/readers.js';
import { CONNECTION_EXTENSION } from '../lists/connection-types.js';

type Field = GraphQLField<never, never>;

/** What one operation needs. */
interface Needs {
  /** Undefined for an entity that is read whole. */
  readonly columns: Map<EntityModel, Set<ColumnModel> | undefined>;
  readonly readings: Map<object, Reading>;
  hasPageInfo: boolean;
}

/**
 * Which columns of each entity an operation shows, so that its lists and relations select no others. An entity
 * is read whole once the operation has a field whose code is the host's, and which takes or gives its rows.
 */
export class NeededColumns {
  /** The fields of nodes that Lys resolves by itself, and what each reads of its row. */
  readonly #reads = new Map<object, readonly ColumnModel[]>();
  readonly #byOperation = new WeakMap<OperationDefinitionNode, Needs>();

  /** Unless `narrows`, every row is read whole. */
  constructor(
    private readonly nodes: ReadonlyMap<GraphQLObjectType, EntityModel>,
    private readonly narrows: boolean,
  ) {}

  declare(field: object, ...columns: ColumnModel[]): void {
    this.#reads.set(field, columns);
  }

  /** What a relation inherits depends on more of the row than its key. */
  declareRelation(field: object, relation: RelationModel): void {
    const [first = relation] = stepsOf(relation);
    if (!first.inheritsVisibility) this.declare(field, relation.from, first.from);
  }

  of(operation: Operation, model: EntityModel): Needed | undefined {
    return this.#needsOf(operation).columns.get(model);
  }

  /** Whether anything may ask a page of this entity if another follows, which takes one more row. */
  looksAhead(operation: Operation, model: EntityModel): boolean {
    return this.#needsOf(operation).hasPageInfo || !this.of(operation, model);
  }

  /** The same for all the rows of one operation, which so share a statement. */
  readingOf(operation: Operation, relation: RelationModel, limit?: RowLimit): Reading | undefined {
    const { columns, readings } = this.#needsOf(operation);
    const [needed, key] = [columns.get(relation.target), limit ?? relation.to];
    if (!needed && !limit) return undefined;
    let reading = readings.get(key);
    if (!reading) readings.set(key, (reading = { needed, limit }));
    return reading;
  }

  #needsOf(operation: Operation): Needs {
    let needs = this.#byOperation.get(operation.operation);
    if (!needs) {
      needs = { columns: new Map(), readings: new Map(), hasPageInfo: false };
      if (this.narrows) this.#collect(operation, needs);
      this.#byOperation.set(operation.operation, needs);
    }
    return needs;
  }

  /** It counts a field whatever its directives and its fragment's type, so one answer serves every request. */
  #collect({ schema, fragments, operation }: Operation, needs: Needs): void {
    const { columns } = needs;
    const seen = new Map<SelectionSetNode, Set<GraphQLObjectType>>();
    const typesOf = (type: GraphQLNamedType): readonly GraphQLObjectType[] =>
      isAbstractType(type) ? schema.getPossibleTypes(type) : isObjectType(type) ? [type] : [];

    const visit = (type: GraphQLObjectType, set: SelectionSetNode): void => {
      const types = seen.get(set) ?? new Set();
      if (types.has(type)) return;
      seen.set(set, types.add(type));
      const model = this.nodes.get(type);
      if (model && !columns.has(model)) columns.set(model, new Set([model.id]));
      if (model && type.isTypeOf) columns.set(model, undefined);

      for (const node of set.selections) {
        if (node.kind !== Kind.FIELD) {
          const fragment = node.kind === Kind.FRAGMENT_SPREAD ? fragments[node.name.value] : node;
          if (fragment) visit(type, fragment.selectionSet);
          continue;
        }
        const field = type.getFields()[node.name.value] as Field | undefined;
        needs.hasPageInfo ||= node.name.value === 'pageInfo';
        if (field && model) this.#add(columns, model, field);
        if (field && node.selectionSet)
          for (const below of typesOf(getNamedType(field.type))) visit(below, node.selectionSet);
      }
    };
    const root = schema.getRootType(operation.operation);
    if (root) visit(root, operation.selectionSet);
  }

  #add(columns: Needs['columns'], model: EntityModel, field: Field): void {
    const reads = this.#reads.get(field);
    for (const column of reads ?? []) columns.get(model)?.add(column);
    if (reads) return;
    // The middleware of a relation sees the rows that it leads to, too.
    const target = this.nodes.get(nodeOf(getNamedType(field.type)) as GraphQLObjectType);
    for (const each of target ? [model, target] : [model]) columns.set(each, undefined);
  }
}

/** The type itself, unless it is a connection. */
function nodeOf(type: GraphQLNamedType): GraphQLNamedType | undefined {
  const below = (parent: GraphQLNamedType | undefined, name: string): GraphQLNamedType | undefined =>
    isObjectType(parent) ? getNamedType(parent.getFields()[name]?.type) : undefined;
  return type.extensions[CONNECTION_EXTENSION] ? below(below(type, 'edges'), 'node') : type;
}
