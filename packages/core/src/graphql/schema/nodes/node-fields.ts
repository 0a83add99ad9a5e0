import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLObjectType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { pascalCase } from '../../../runtime/names.js';
import type { Store } from '../../../data/store.js';
import type { Row } from '../../../data/model/base-entities.js';
import type { EntityModel, Fields, Reference, RelationModel } from '../../../data/model/entity-model.js';
import { Joiner } from '../../../data/query/joined.js';
import { orderById } from '../../../data/query/order.js';
import { relatedRows, type RowLimit, theOne } from '../../../data/query/relation-loader.js';
import { notFound } from '../../../data/write/refusals.js';
import { tooComplex } from '../../../config/too-complex.js';
import { encodingId, type Follower, following, reading } from '../../execution/readers.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import type { RelatedFields } from '../lists/related-fields.js';
import { hasMiddleware, propertyOf, withinMiddleware } from './field-middleware.js';
import { toGlobalId } from './global-id.js';
import { joinedAnswer, type JoinedFields } from './joined-fields.js';
import type { ReferenceFields } from './reference-fields.js';
import type { RequiredRelations } from './required-relations.js';
import type { RowPermissions } from './row-permissions.js';
import type { NeededColumns } from './needed-columns.js';

type Field = GraphQLField<Fields, GraphqlContext>;
type Resolve = GraphQLFieldResolver<Fields, GraphqlContext>;

/** Gives the fields of nodes their resolvers, from what their entities declare. */
export class NodeFields {
  constructor(
    private readonly store: Store,
    private readonly nodes: ReadonlyMap<GraphQLObjectType, EntityModel>,
    private readonly required: RequiredRelations,
    private readonly permissions: RowPermissions,
    private readonly related: RelatedFields,
    private readonly references: ReferenceFields,
    private readonly needed: NeededColumns,
    private readonly joins: JoinedFields,
    private readonly problems: string[],
  ) {}

  wire(type: GraphQLObjectType, model: EntityModel, field: Field): void {
    const label = `${type.name}.${field.name}`;
    const property = propertyOf(type, model, field.name);
    const relation = model.relations.get(field.name);
    const column = relation?.from ?? model.columns.get(property);
    if (column && model.policy.mayHide(column) && isNonNullType(field.type))
      this.problems.push(`Field ${label} has a read rule, so some callers get null. Make it nullable.`);
    if (column?.unselected && isNonNullType(field.type))
      this.problems.push(
        `Field ${label} has select: false, so only a query with addSelect has it. Make it nullable.`,
      );
    if (model.embeddeds.has(property)) this.checkEmbedded(model, property, field, label);

    if (!hasMiddleware(field)) this.declareNeeds(model, field, property);

    const resolve =
      this.related.resolverOf(field) ??
      this.references.resolverOf(field) ??
      (relation
        ? this.relationResolver(label, field, relation)
        : (this.idResolver(type, model, field.name) ?? this.permissionResolver(model, field.name)));
    if (resolve) {
      field.resolve = hasMiddleware(field)
        ? withinMiddleware(field.resolve as Resolve, property, resolve)
        : resolve;
      return;
    }
    const isComputed =
      field.name in model.entity.prototype ||
      property !== field.name ||
      hasMiddleware(field) ||
      model.embeddeds.has(property) ||
      model.listeners.has('after-load');
    if (!column && isNonNullType(field.type) && !isComputed) {
      this.problems.push(
        `Field ${label} is not a column, relation or getter of ${model.entity.name}. ` +
          'Correct its name, give it a @ResolveField, or make it nullable.',
      );
    }
    field.resolve ??= defaultFieldResolver;
  }

  /** A getter or a setter of the entity may read any column. */
  private declareNeeds(model: EntityModel, field: Field, property: string): void {
    const { name } = field;
    const relation = this.related.resolverOf(field)
      ? this.related.relationOf(field)
      : model.relations.get(name);
    const column = name === 'code' && model.parametric ? model.id : model.columns.get(name);
    if (this.references.resolverOf(field)) return;
    if (relation) this.needed.declareRelation(field, relation);
    else if (column && property === name && !(column.property in model.entity.prototype))
      this.needed.declare(field, column);
  }

  private checkEmbedded(model: EntityModel, property: string, { type }: Field, label: string): void {
    const embedded = getNamedType(type);
    for (const field of isObjectType(embedded) ? (Object.values(embedded.getFields()) as Field[]) : []) {
      const [path, name] = [`${property}.${field.name}`, `${label}.${field.name}`];
      const column = model.columns.get(path);
      if (model.embeddeds.has(path)) this.checkEmbedded(model, path, field, name);
      else if (column && isNonNullType(field.type) && (column.unselected ?? model.policy.mayHide(column)))
        this.problems.push(
          `Field ${name} has a read rule or select: false, so it may be null. Make it nullable.`,
        );
    }
  }

  private idResolver(type: GraphQLObjectType, model: EntityModel, name: string): Resolve | undefined {
    if (name === 'id')
      return encodingId(
        `${type.name}:`,
        reading(({ id }: Fields) => toGlobalId(type.name, id as string)),
      );
    if (name === 'code' && model.parametric) return reading(({ id }) => id);
    const reference = model.columns.get(name)?.reference;
    if (!reference || reference.target?.parametric) return undefined;
    const target = this.typeNameFor(reference);
    return reading((row) => (typeof row[name] === 'string' ? toGlobalId(target, row[name]) : null));
  }

  private permissionResolver(model: EntityModel, name: string): Resolve | undefined {
    const isOwn = model.columns.has(name) || name in model.entity.prototype;
    const answer = isOwn ? undefined : this.permissions.answerFor(model, name);
    return answer && ((row, _args, { lys }, info) => row[name] ?? answer(row, lys.contextAt(info)));
  }

  private relationResolver(label: string, field: Field, relation: RelationModel): Resolve {
    const { target, many } = relation;
    const leadsTo = this.nodes.get(getNamedType(field.type) as GraphQLObjectType);
    if (leadsTo !== target || isListType(getNullableType(field.type)) !== many) {
      this.problems.push(
        `Field ${label} is a relation, so it must be ${many ? 'a list of nodes' : 'a node'} of ${target.entity.name}.`,
      );
    }
    return many ? this.toMany(relation) : this.toOne(field, relation);
  }

  private toOne(field: Field, relation: RelationModel): Resolve {
    const isRequired = isNonNullType(field.type);
    if (isRequired) this.required.add(field as GraphQLField<unknown, GraphqlContext>, relation);
    // A few parametric rows serve a whole page, and are better read once each.
    if (!relation.target.parametric)
      this.joins.declare(field, {
        make: (ctx, place) =>
          Joiner.of(this.store, ctx, relation, { needed: this.needed.of(place, relation.target) })?.rows(
            { order: orderById(relation.target) },
            ({ rows }) => rows,
          ),
      });
    const follower: Follower<Fields> = {
      rows: (row, ctx, operation) =>
        joinedAnswer<Row[]>(ctx, field, row) ||
        (isRequired && this.required.loadedFor(ctx, relation, row)) ||
        relatedRows(this.store, ctx, relation, row, this.needed.readingOf(operation, relation)),
      only(rows) {
        const row = theOne(relation, rows as readonly Row[]);
        if (isRequired && !row) throw notFound(relation.target);
        return row;
      },
    };
    return following<Resolve, Fields>(follower, async (row, _args, { lys }, info) =>
      follower.only(await follower.rows(row, lys.contextAt(info), info)),
    );
  }

  private toMany(relation: RelationModel): Resolve {
    const { limits } = this.store;
    const limit: RowLimit = {
      rows: limits.cost,
      error: () => tooComplex('The relations of this operation hold too many rows', limits, 'cost'),
    };
    return async (row, _args, { lys }, info) => {
      if (lys.relatedRows > limit.rows) throw limit.error();
      const reading = this.needed.readingOf(info, relation, limit);
      const rows = await relatedRows(this.store, lys.contextAt(info), relation, row, reading);
      if ((lys.relatedRows += rows.length) > limit.rows) throw limit.error();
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
