import { Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { TypeMetadataStorage } from '@nestjs/graphql';
import {
  getNamedType,
  type GraphQLField,
  type GraphQLFieldConfigMap,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  GraphQLObjectType,
  GraphQLSchema,
  isAbstractType,
  isObjectType,
  validateSchema,
} from 'graphql';
import { PermissionChain } from '../../access/permission-chain.js';
import { Composition } from '../../app/composition.js';
import { GivenWay } from '../../runtime/gives-way.js';
import { LysConfig } from '../../config/lys-config.js';
import { LysLogger } from '../../runtime/lys-logger.js';
import { Store } from '../../data/store.js';
import type { EntityClass } from '../../data/model/base-entities.js';
import type { EntityModel, Fields } from '../../data/model/entity-model.js';
import { refuseBootOn } from '../../errors/boot-error.js';
import { ServiceClient } from '../../services/service-client.js';
import { problemsOfAliases } from './aliases.js';
import { RemoteNodes } from './federation/remote-nodes.js';
import { subgraphFields } from './federation/subgraph-fields.js';
import { Subgraph } from './federation/subgraph.js';
import { Lists } from './lists/lists.js';
import { RelatedFields } from './lists/related-fields.js';
import { WireValues } from './lists/wire-values.js';
import { resolveRowsOf } from './nodes/abstract-types.js';
import { guardHiddenColumns } from './nodes/hidden-columns.js';
import { NodeFields } from './nodes/node-fields.js';
import { NodeLookup } from './nodes/node-lookup.js';
import { createNodeInterface, nodeQuery, nodesQuery } from './nodes/node-query.js';
import { ENTITY_EXTENSION, isNode } from './nodes/node.js';
import type { GraphqlContext } from '../execution/request-state.js';
import { type FindTarget, ReferenceFields } from './nodes/reference-fields.js';
import { DeclaredWebservices } from './webservices/declared-webservices.js';
import { RootFields } from './webservices/root-fields.js';
import { RequiredRelations } from './nodes/required-relations.js';
import { RowPermissions } from './nodes/row-permissions.js';
import { settleFieldNames } from './yielding-fields.js';
import { settleTypeNames } from './yielding-types.js';
import { JoinedFields } from './nodes/joined-fields.js';
import { NeededColumns } from './nodes/needed-columns.js';
import { isIntercepted } from './webservices/host-interceptors.js';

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
    private readonly config: LysConfig,
    private readonly lookup: NodeLookup,
    private readonly subgraph: Subgraph,
    private readonly services: ServiceClient,
    private readonly nest: ApplicationConfig,
  ) {}

  /** The types that belong in the schema even if no field leads to them. */
  get orphanedTypes(): object[] {
    const { orphanedTypes = [] } = this.config.options.graphql.buildSchemaOptions;
    return [...this.composition.listed('nodes').filter((node) => isNode(node)), ...orphanedTypes];
  }

  /** With `narrows`, a list selects only the columns that its operation shows, and joins its relations. */
  assemble(draft: GraphQLSchema, ownResolvers: readonly OwnResolvers[], narrows: boolean): GraphQLSchema {
    const problems = [...this.declared.problems, ...this.subgraph.problems];
    const isDeclared = (name: string): boolean =>
      !!draft.getType(name) || this.declared.all.some(({ webservice }) => webservice.name === name);
    problems.push(...problemsOfAliases(this.composition.apps, isDeclared));
    settleTypeNames(draft, this.givenWay, problems);
    const wire = new WireValues(
      draft,
      this.store.models,
      this.givenWay,
      this.config.options.graphql.buildSchemaOptions,
    );
    const nodes = new Map<GraphQLObjectType, EntityModel>();
    const needed = new NeededColumns(nodes, narrows);
    const joins = new JoinedFields(narrows);
    const lists = new Lists(this.store, wire);
    const related = new RelatedFields(this.store, lists, needed, joins, problems);
    const roots = new RootFields(this.store, lists, { needed, joins }, this.chain.accessLevels, problems);
    const queries = this.servedFields(draft.getQueryType(), roots, problems);
    const mutations = this.servedFields(draft.getMutationType(), roots, problems);
    const subscriptions = this.servedFields(draft.getSubscriptionType(), roots, problems);

    const nodeInterface = createNodeInterface(
      (row) => [...nodes].find(([, { entity }]) => row instanceof entity)?.[0].name,
    );
    const remote = new RemoteNodes(nodeInterface, this.services, this.config.options.graphql.federation);
    const withGetters = this.typesWithGetters(queries);
    const references = new ReferenceFields(
      this.lookup,
      wire.nodes,
      this.targets(withGetters, wire, remote),
      problems,
    );
    const query = new GraphQLObjectType({
      name: 'Query',
      fields: { ...this.lookupFields(nodeInterface, remote, withGetters), ...queries },
    });
    const [mutation, subscription] = [
      rootType('Mutation', mutations),
      rootType('Subscription', subscriptions),
    ];
    const listed = [
      ...orphanNamesOf(this.orphanedTypes).flatMap((name) => draft.getType(name) ?? []),
      ...remote.stubs,
    ];
    for (const { name } of remote.stubs.filter((stub) => isComposed(wire, stub.name)))
      problems.push(`Option graphql.federation.remoteNodes names ${name}, which this service has itself.`);
    if (remote.stubs.some(({ name }) => isComposed(wire, name))) refuseBootOn(problems);
    const schemaWith = (types: GraphQLNamedType[]): GraphQLSchema =>
      new GraphQLSchema({ query, mutation, subscription, types, directives: draft.getDirectives() });

    // The draft also holds types of packages that are merely imported, so only what is reached is kept.
    const reached = schemaWith(listed).getTypeMap();
    const implementations = Object.values(draft.getTypeMap()).filter(
      (type) => isObjectType(type) && type.getInterfaces().some(({ name }) => reached[name]),
    );
    const types = Object.values(schemaWith([...listed, ...implementations]).getTypeMap());
    for (const type of types.filter(isObjectType)) this.collectNode(type, nodes, problems);

    const required = new RequiredRelations(this.store, needed, this.logger);
    const permissions = new RowPermissions(this.store, this.declared, this.chain);
    const fields = new NodeFields(
      this.store,
      nodes,
      required,
      permissions,
      related,
      references,
      needed,
      joins,
      problems,
    );
    // A type that gave way has another name in the draft.
    const draftNames = new Map(Object.entries(draft.getTypeMap()).map(([name, type]) => [type, name]));
    for (const [type, model] of nodes) {
      for (const field of Object.values(type.getFields()) as GraphQLField<Fields, GraphqlContext>[]) {
        if (!ownResolvers.some((resolvers) => resolvers[draftNames.get(type) ?? '']?.[field.name]))
          fields.wire(type, model, field);
      }
      for (const sentence of references.dropped.get(type) ?? []) this.logger.warn(`Field ${sentence}`);
      // Through Nest, the interface would pull in every node that the process has ever loaded.
      (type.getInterfaces() as GraphQLNamedType[]).push(nodeInterface);
    }
    refuseBootOn(problems);
    settleFieldNames(draft, this.composition.listed('nodes'), this.givenWay);
    const schema = schemaWith(types);
    for (const type of types.filter(isAbstractType))
      if (draftNames.has(type)) resolveRowsOf(type, schema, nodes);
    guardHiddenColumns(this.store, types.filter(isObjectType), nodes);
    required.guardLists(types.filter(isObjectType));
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
        fields[declaration.webservice.name] = roots.complete(
          declaration,
          draft,
          isIntercepted(this.nest, declaration),
        );
      } else if (!declaration && name !== PLACEHOLDER_QUERY) {
        problems.push(
          `${root?.name}.${name} does not say who may call it. Declare it with @LysQuery, @LysMutation or another Lys decorator, or name it in the option graphql.adopt.`,
        );
      }
    }
    return fields;
  }

  private typesWithGetters(queries: FieldMap): GraphQLObjectType[] {
    const getters = Object.entries(queries).filter(
      ([name]) => this.declared.served.get(name)?.kind === 'getter',
    );
    return [...new Set(getters.map(([, { type }]) => getNamedType(type) as GraphQLObjectType))];
  }

  private targets(
    withGetters: readonly GraphQLObjectType[],
    wire: WireValues,
    remote: RemoteNodes,
  ): FindTarget {
    return (name) => {
      const type = withGetters.find((each) => each.name === name || `Lys${each.name}` === name);
      if (type) return { type, isRemote: false };
      const isRemote = !!this.config.options.graphql.federation && !isComposed(wire, name);
      return isRemote ? { type: remote.stubOf(name), isRemote } : undefined;
    };
  }

  private lookupFields(
    node: GraphQLInterfaceType,
    remote: RemoteNodes,
    entities: readonly GraphQLObjectType[],
  ): FieldMap {
    const { lookup, subgraph } = this;
    const nodes = this.givenWay.nameOf('query', 'nodes', 'lysNodes', this.declared.served.has('nodes'));
    return {
      node: nodeQuery(node, lookup, remote),
      [nodes]: nodesQuery(node, lookup, remote),
      ...(this.config.options.graphql.federation &&
        subgraphFields(entities, lookup, (...args) => subgraph.sdlFor(...args))),
    };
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

const isComposed = (wire: WireValues, name: string): boolean =>
  [...wire.nodes.values()].flat().some((type) => type.name === name);

function orphanNamesOf(orphans: readonly unknown[]): string[] {
  const storage = TypeMetadataStorage;
  const classes = [
    ...storage.getObjectTypesMetadata(),
    ...storage.getInputTypesMetadata(),
    ...storage.getInterfacesMetadata(),
  ];
  return orphans.flatMap(
    (orphan) =>
      classes.find(({ target }) => target === orphan)?.name ??
      storage.getEnumsMetadata().find(({ ref }) => ref === orphan)?.name ??
      storage.getUnionsMetadata().find(({ id }) => id === orphan)?.name ??
      [],
  );
}

function rootType(name: string, fields: FieldMap): GraphQLObjectType | undefined {
  return Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined;
}

/** Nest cannot build a draft with no query, so Lys gives it one and drops it here. */
export const PLACEHOLDER_QUERY = 'lysPlaceholder';
