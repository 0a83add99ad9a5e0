import {
  defaultFieldResolver,
  getNamedType,
  type GraphQLFieldConfig,
  type GraphQLObjectType,
  isNonNullType,
} from 'graphql';
import { valuePath } from '../../../data/query/paths.js';
import type { Store } from '../../../data/store.js';
import { type ColumnModel, type EntityModel, hasOrder } from '../../../data/model/entity-model.js';
import { notFound } from '../../../data/write/refusals.js';
import type { GraphqlContext, Resolve } from '../../execution/request-state.js';
import { pascalCase } from '../../../runtime/names.js';
import { NO_XSRF_EXTENSION } from '../../transport/xsrf-exemption.js';
import type { Lists } from '../lists/lists.js';
import type { Declaration } from './declaration.js';
import { allowFieldsOf, inputClassOf } from './input-classes.js';
import { inTransaction } from './mutation.js';
import { PLANNING_EXTENSION, type ReadPlanning } from './connection.js';

export type RootField = GraphQLFieldConfig<unknown, GraphqlContext>;

/** Completes the field that Nest built for a webservice, according to its kind. */
export class RootFields {
  constructor(
    private readonly store: Store,
    private readonly lists: Lists,
    private readonly readPlanning: ReadPlanning,
    private readonly accessLevels: readonly string[],
    private readonly problems: string[],
  ) {}

  /** `isIntercepted` says that code of the host's runs after the method, with its result. */
  complete(declaration: Declaration, draft: RootField, isIntercepted: boolean): RootField {
    const { kind, webservice, transaction } = declaration;
    this.check(declaration, draft);
    for (const argument of declaration.isAdopted ? [] : [undefined, ...Object.keys(draft.args ?? {})])
      allowFieldsOf(inputClassOf(declaration, argument));
    // It holds the directives, under the name that the draft had.
    const astNode = draft.astNode && {
      ...draft.astNode,
      name: { ...draft.astNode.name, value: webservice.name },
    };
    const extensions = {
      ...draft.extensions,
      ...(webservice.xsrf === false && { [NO_XSRF_EXTENSION]: true }),
      ...(kind === 'connection' && !isIntercepted && { [PLANNING_EXTENSION]: this.readPlanning }),
    };
    // An event is the field's value, unless Nest's own decorator says how to read it. The guard ran when the stream was opened.
    if (webservice.operation === 'subscription')
      return { ...draft, astNode, resolve: declaration.isAdopted ? draft.resolve : (event) => event };
    const resolve = this.withResultOf(declaration, draft.resolve ?? defaultFieldResolver);
    const transacted = transaction
      ? inTransaction(this.store.connections, resolve, isIntercepted ? undefined : declaration.draftName)
      : resolve;
    const limited =
      webservice.public && webservice.operation === 'mutation' ? rateLimited(transacted) : transacted;
    const field = { ...draft, astNode, extensions, resolve: this.measured(declaration, limited) };
    return kind === 'connection' ? this.asConnection(declaration, field) : field;
  }

  private asConnection(
    { webservice: { name }, node, orderBy, list: options }: Declaration,
    field: RootField,
  ): RootField {
    const complain = (text: string): void => void this.problems.push(`Webservice ${name} ${text}`);
    const [type, model] = [
      getNamedType(field.type) as GraphQLObjectType,
      this.store.models.find(node?.entity),
    ];
    const list =
      model && this.lists.declare({ name: pascalCase(name), node: type, model }, options, complain);
    const { args, extensions, ...rest } = this.lists.fieldOf(type, name, list, [...orderBy.keys()]);
    for (const taken of ['filter', 'sort'].filter((each) => field.args?.[each] && args[each]))
      complain(`has an argument ${taken} of its own, and the option of that name. Rename the argument.`);
    return {
      ...field,
      ...rest,
      args: { ...field.args, ...args },
      extensions: { ...field.extensions, ...extensions },
    };
  }

  private measured({ webservice: { name, operation } }: Declaration, resolve: Resolve): Resolve {
    const { telemetry } = this.store;
    if (!telemetry) return resolve;
    const labels = { 'graphql.operation.type': operation, 'lys.webservice': name };
    return (...args) =>
      telemetry.measure({ kind: 'webservice', name: `${operation} ${name}`, labels }, () => resolve(...args));
  }

  private withResultOf({ kind, node }: Declaration, resolve: Resolve): Resolve {
    const model = this.store.models.find(node?.entity);
    if (!model || kind === 'connection') return resolve;
    return async (...args) => {
      const result = await resolve(...args);
      if (kind === 'deletion') return result instanceof Error ? result : { succeed: true };
      if (result === undefined || result === null) throw notFound(model);
      return result;
    };
  }

  private check({ webservice, kind, node, orderBy }: Declaration, { args = {} }: RootField): void {
    const complain = (text: string): void => void this.problems.push(`Webservice ${webservice.name} ${text}`);
    if (webservice.name === 'node') complain('has the name of the built-in node(id). Rename it.');
    if (webservice.xsrf === false && !webservice.public)
      complain('has xsrf: false, which serves a caller as signed out. Make it public.');
    for (const level of webservice.accessLevels.filter((each) => !this.accessLevels.includes(each))) {
      complain(
        `names the access level ${level}, which no permission brings. Known: ${this.accessLevels.join(', ')}.`,
      );
    }
    if (['getter', 'edition', 'deletion'].includes(kind) && !args.id) {
      complain(`is declared as ${kind}, so it takes an id. Add the parameter @IdArg() id: string.`);
    }
    for (const [name, { type, defaultValue }] of Object.entries(kind === 'getter' ? args : {})) {
      if (name !== 'id' && isNonNullType(type) && defaultValue === undefined) {
        complain(`requires the argument ${name}, which node(id) cannot give. Make it optional.`);
      }
    }
    const model = this.store.models.find(node?.entity);
    for (const path of orderBy.values()) {
      const column = model && columnAt(model, path);
      if (model && !(column && hasOrder(column))) {
        complain(`orders by ${path}, which is not a column of ${model.entity.name} that has an order.`);
      } else if (column?.unselected) {
        complain(`orders by ${path}, which has select: false. Its cursors would show the values.`);
      }
    }
  }
}

function columnAt(model: EntityModel, path: string): ColumnModel | undefined {
  try {
    return valuePath(model, path).column;
  } catch {
    return undefined;
  }
}

function rateLimited(resolve: Resolve): Resolve {
  return async (source, args, context, info) => {
    await context.lys.countPublicMutation();
    return resolve(source, args, context, info);
  };
}
