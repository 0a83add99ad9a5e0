import { Injectable } from '@nestjs/common';
import {
  getNamedType,
  type GraphQLField,
  type GraphQLFieldConfigMap,
  type GraphQLNamedType,
  GraphQLObjectType,
  GraphQLSchema,
  isObjectType,
  validateSchema,
} from 'graphql';
import { PermissionChain } from '../../access/permission-chain.js';
import { Composition } from '../../app/composition.js';
import { GivenWay } from '../../app/gives-way.js';
import { LysLogger } from '../../runtime/lys-logger.js';
import { Store } from '../../data/store.js';
import type { EntityClass } from '../../data/model/base-entities.js';
import type { EntityModel, Fields } from '../../data/model/entity-model.js';
import { refuseBootOn } from '../../errors/boot-error.js';
import { Lists } from './lists/lists.js';
import { RelatedFields } from './lists/related-fields.js';
import { WireValues } from './lists/wire-values.js';
import { guardHiddenColumns } from './nodes/hidden-columns.js';
import { NodeFields } from './nodes/node-fields.js';
import { createNodeInterface, type Getter, nodeQuery } from './nodes/node-query.js';
import { ENTITY_EXTENSION, isNode, type NodeClass, typeNameOf } from './nodes/node.js';
import type { GraphqlContext } from '../execution/request-state.js';
import { DeclaredWebservices } from './webservices/declared-webservices.js';
import { RootFields } from './webservices/root-fields.js';
import { RequiredRelations } from './nodes/required-relations.js';
import { RowPermissions } from './nodes/row-permissions.js';
import { settleTypeNames } from './yielding-types.js';

type FieldMap = GraphQLFieldConfigMap<unknown, GraphqlContext>;
/** By type and field: the resolvers that apps wrote. */
export type OwnResolvers = Readonly<Record<string, Readonly<Record<string, unknown>> | undefined>>;

/** Makes the served schema from Nest's draft: the composed apps' webservices, what they reach, and no more. */
@Injectable()
export class SchemaAssembler {
  constructor(
    private readonly composition: Composition,
    private readonly declared: DeclaredWebservices,
    private readonly chain: PermissionChain,
    private readonly store: Store,
    private readonly givenWay: GivenWay,
    private readonly logger: LysLogger,
  ) {}

  get listedNodes(): NodeClass[] {
    return this.composition.listed('nodes').filter((node): node is NodeClass => isNode(node));
  }

  assemble(draft: GraphQLSchema, ownResolvers: readonly OwnResolvers[]): GraphQLSchema {
    const problems = [...this.declared.problems];
    settleTypeNames(draft, this.givenWay, problems);
    const lists = new Lists(this.store, new WireValues(draft, this.store.models, this.givenWay));
    const related = new RelatedFields(this.store, lists, problems);
    const roots = new RootFields(this.store, lists, this.chain.accessLevels, problems);
    const queries = this.servedFields(draft.getQueryType(), roots, problems);
    const mutations = this.servedFields(draft.getMutationType(), roots, problems);
    const subscriptions = this.servedFields(draft.getSubscriptionType(), roots, problems);

    const nodes = new Map<GraphQLObjectType, EntityModel>();
    const nodeInterface = createNodeInterface(
      (row) => [...nodes].find(([, { entity }]) => row instanceof entity)?.[0].name,
    );
    const query = new GraphQLObjectType({
      name: 'Query',
      fields: { node: nodeQuery(nodeInterface, this.getters(queries)), ...queries },
    });
    const [mutation, subscription] = [
      rootType('Mutation', mutations),
      rootType('Subscription', subscriptions),
    ];
    const listed = this.listedNodes.flatMap((node) => draft.getType(typeNameOf(node)) ?? []);
    const schemaWith = (types: GraphQLNamedType[]): GraphQLSchema =>
      new GraphQLSchema({ query, mutation, subscription, types, directives: draft.getDirectives() });

    // The draft also holds types of packages that are merely imported, so only what is reached is kept.
    const reached = schemaWith(listed).getTypeMap();
    const implementations = Object.values(draft.getTypeMap()).filter(
      (type) => isObjectType(type) && type.getInterfaces().some(({ name }) => reached[name]),
    );
    const types = Object.values(schemaWith([...listed, ...implementations]).getTypeMap());
    for (const type of types.filter(isObjectType)) this.collectNode(type, nodes, problems);

    const required = new RequiredRelations(this.store, this.logger);
    const permissions = new RowPermissions(this.store, this.declared, this.chain);
    const fields = new NodeFields(this.store, nodes, required, permissions, related, problems);
    // A type that gave way has another name in the draft.
    const draftNames = new Map(Object.entries(draft.getTypeMap()).map(([name, type]) => [type, name]));
    for (const [type, model] of nodes) {
      for (const field of Object.values(type.getFields()) as GraphQLField<Fields, GraphqlContext>[]) {
        if (!ownResolvers.some((resolvers) => resolvers[draftNames.get(type) ?? '']?.[field.name]))
          fields.wire(type, model, field);
      }
      // Through Nest, the interface would pull in every node that the process has ever loaded.
      (type.getInterfaces() as GraphQLNamedType[]).push(nodeInterface);
    }
    refuseBootOn(problems);
    guardHiddenColumns(this.store, types.filter(isObjectType), nodes);
    required.guardLists(types.filter(isObjectType));
    const schema = schemaWith(types);
    refuseBootOn(validateSchema(schema).map(({ message }) => message));
    return schema;
  }

  private servedFields(
    root: GraphQLObjectType | null | undefined,
    roots: RootFields,
    problems: string[],
  ): FieldMap {
    const fields: FieldMap = {};
    for (const [name, draft] of Object.entries((root?.toConfig().fields ?? {}) as FieldMap)) {
      const declaration = this.declared.all.find(({ draftName }) => draftName === name);
      if (declaration && this.declared.served.get(declaration.webservice.name) === declaration) {
        fields[declaration.webservice.name] = roots.complete(declaration, draft);
      } else if (!declaration && name !== PLACEHOLDER_QUERY) {
        problems.push(
          `${root?.name}.${name} does not say who may call it. Declare it with @LysQuery, @LysMutation or another Lys decorator.`,
        );
      }
    }
    return fields;
  }

  private getters(queries: FieldMap): Getter[] {
    return Object.entries(queries).flatMap(([name, { type, resolve, args = {} }]) => {
      if (!resolve || this.declared.served.get(name)?.kind !== 'getter') return [];
      const defaults = Object.fromEntries(
        Object.entries(args).map(([key, { defaultValue }]) => [key, defaultValue]),
      );
      return { name, type: getNamedType(type).name, resolve, defaults };
    });
  }

  private collectNode(
    type: GraphQLObjectType,
    nodes: Map<GraphQLObjectType, EntityModel>,
    problems: string[],
  ): void {
    const entity = type.extensions[ENTITY_EXTENSION] as EntityClass | undefined;
    const model = this.store.models.find(entity);
    if (model) nodes.set(type, model);
    else if (entity)
      problems.push(`Node ${type.name} shows ${entity.name}, which no composed app lists in its entities.`);
  }
}

function rootType(name: string, fields: FieldMap): GraphQLObjectType | undefined {
  return Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined;
}

/** Nest cannot build a draft with no query, so Lys gives it one and drops it here. */
export const PLACEHOLDER_QUERY = 'lysPlaceholder';
