import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLObjectType,
  isListType,
  isNonNullType,
} from 'graphql';
import { TypeMetadataStorage } from '@nestjs/graphql';
import type { Context } from '../../../access/context.js';
import { pascalCase } from '../../../runtime/names.js';
import type { Store } from '../../../data/store.js';
import type { EntityModel, Fields, Reference, RelationModel } from '../../../data/model/entity-model.js';
import { relatedRows } from '../../../data/query/relation-loader.js';
import { notFound } from '../../../data/write/write-checks.js';
import { tooComplex } from '../../execution/document-limits.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { toGlobalId } from './global-id.js';
import { following, reading } from '../../execution/readers.js';

type Field = GraphQLField<Fields, GraphqlContext>;
type Resolve = GraphQLFieldResolver<Fields, GraphqlContext>;

/** Gives the fields of nodes their resolvers, from what their entities declare. */
export class NodeFields {
  constructor(
    private readonly store: Store,
    private readonly nodes: ReadonlyMap<GraphQLObjectType, EntityModel>,
    private readonly hasOwnResolver: (type: string, field: string) => boolean,
    private readonly problems: string[],
  ) {}

  wire(type: GraphQLObjectType, model: EntityModel): void {
    for (const field of Object.values(type.getFields()) as Field[]) {
      if (!this.hasOwnResolver(type.name, field.name)) field.resolve = this.resolverOf(type, model, field);
    }
  }

  private resolverOf(type: GraphQLObjectType, model: EntityModel, field: Field): Resolve | undefined {
    const { name } = field;
    if (name === 'id') return reading(({ id }) => toGlobalId(type.name, id as string));
    if (name === 'code' && model.parametric) return reading(({ id }) => id);
    const relation = model.relations.get(name);
    if (relation) return this.relationResolver(`${type.name}.${name}`, field, relation);
    if (!model.columns.has(name) && isNonNullType(field.type) && !isComputed(type, model, name)) {
      this.problems.push(
        `Field ${type.name}.${name} is not a column, relation or getter of ${model.entity.name}. ` +
          'Correct its name, give it a @ResolveField, or make it nullable.',
      );
    }
    const reference = model.columns.get(name)?.reference;
    if (!reference || reference.target?.parametric) return field.resolve ?? defaultFieldResolver;
    const target = this.typeNameFor(reference);
    return reading((row) => (typeof row[name] === 'string' ? toGlobalId(target, row[name]) : null));
  }

  private relationResolver(label: string, { type }: Field, relation: RelationModel): Resolve {
    const { target, many } = relation;
    const leadsTo = this.nodes.get(getNamedType(type) as GraphQLObjectType);
    if (leadsTo !== target || isListType(getNullableType(type)) !== many) {
      this.problems.push(
        `Field ${label} is a relation, so it must be ${many ? 'a list of nodes' : 'a node'} of ${target.entity.name}.`,
      );
    }
    const required = isNonNullType(type);
    const { limits } = this.store;
    const rowsOf = (row: Fields, ctx: Context): Promise<readonly object[]> =>
      relatedRows(this.store, ctx, relation, row);
    const only = (rows: readonly object[]): object | null => {
      if (required && !rows[0]) throw notFound(target);
      return rows[0] ?? null;
    };
    if (!many)
      return following<Resolve, Fields>(rowsOf, (row, _args, { lys }, info) =>
        rowsOf(row, lys.contextAt(info)).then(only),
      );
    return async (row, _args, { lys }, info) => {
      const rows = await rowsOf(row, lys.contextAt(info));
      if ((lys.relatedRows += rows.length) > limits.cost)
        throw tooComplex('The relations of this operation hold too many rows', limits, 'cost');
      return [...rows];
    };
  }

  /** The conventional name wins, so that an id reads the same in a service that lacks the entity. */
  private typeNameFor({ entityName, target }: Reference): string {
    const conventional = `${pascalCase(entityName)}Node`;
    const names = [...this.nodes].filter(([, model]) => model === target).map(([{ name }]) => name);
    return names.includes(conventional) ? conventional : (names[0] ?? conventional);
  }
}

/** Whether a field gets its value from a getter, from its middleware, or from a property of another name. */
function isComputed(type: GraphQLObjectType, { entity }: EntityModel, field: string): boolean {
  return (
    field in entity.prototype ||
    TypeMetadataStorage.getObjectTypesMetadata()
      .filter(({ target, name }) => name === type.name || (target as { entity?: unknown }).entity === entity)
      .flatMap(({ properties = [] }) => properties)
      .some(
        ({ schemaName, name, middleware }) =>
          schemaName === field && (name !== field || !!middleware?.length),
      )
  );
}
