import { type Type, UseInterceptors, UsePipes } from '@nestjs/common';
import { Mutation, Query, type QueryOptions, type ReturnTypeFunc, Subscription } from '@nestjs/graphql';
import { Context } from '../../../access/context.js';
import { type Webservice, webserviceCode } from '../../../access/webservice.js';
import type { ColumnKey, Row } from '../../../data/model/base-entities.js';
import type { ListOptions, ListPath } from '../lists/list.js';
import type { NodeClass } from '../nodes/node.js';
import { PaginationInterceptor } from './connection.js';
import { type Declaration, declare, type ExportOption, type WebserviceKind } from './declaration.js';
import { InputPipe } from './input-pipe.js';
import { notingResult, RollbackInterceptor } from './mutation.js';
import { SuccessNode } from './success.node.js';
import type { ToolOptions } from '../../tools/tool.js';
import { proofOptions } from '../../../access/proof.js';

/** Who may call a webservice, and how it appears in the schema. */
export interface WebserviceOptions {
  /** Who may call it, besides super users. With none and no `public`, only they may. */
  readonly accessLevels?: readonly string[];
  /** Open to everyone, on shared rows. `'signed-out'` refuses a caller who is signed in. */
  readonly public?: boolean | 'signed-out';
  /** `false` keeps it open to a member whose client has lapsed, or who has no seat. */
  readonly licensed?: boolean;
  /** Keeps it for people: no API key may call it, whatever the key lists. */
  readonly sessionOnly?: boolean;
  /** The user must have signed in, or called `reauthenticate`, within ten minutes or within this many seconds. */
  readonly recentProof?: boolean | number;
  /** `false` leaves it out of the schema. */
  readonly enabled?: boolean;
  readonly description?: string;
  readonly deprecationReason?: string;
  /** The field's name. Default: the method's. */
  readonly name?: string;
  /** Takes the place of another app's webservice of the same name. */
  readonly replaces?: boolean;
  /** Offers it to the assistant and over MCP, for the users who may call it. */
  readonly aiTool?: boolean | ToolOptions;
}

/** What a mutation takes beside the options of every webservice. */
export interface MutationOptions extends WebserviceOptions {
  /** `false` for a mutation that opens its own transactions, such as one that must record a failure. */
  readonly transaction?: boolean;
  /**
   * `false` for a public mutation that opens or renews a session. A request whose cookie comes with no XSRF
   * token is then served as signed out, and not refused.
   */
  readonly xsrf?: boolean;
}

/** What a connection takes beside the options of every webservice. */
export interface ConnectionOptions<E> extends WebserviceOptions, ListOptions<E> {
  /** The argument `orderBy` takes one of these columns, and orders text by code point. `sort` does more. */
  readonly orderBy?: readonly ColumnKey<E>[];
  /** Further fields of `orderBy`, and the column behind each: `{ teamName: 'team.name' }`. */
  readonly orderByPaths?: Readonly<Record<string, ListPath<E>>>;
  /** Gives every row when the caller names no page size. Only for a list that your code keeps short. */
  readonly unpaged?: boolean;
  /**
   * Lets its callers export it as CSV or XLSX. `true` gives the columns that the node shows. Or name the node's
   * fields, as in `['sku', 'category.code']`, or each header and its field, as in `{ Team: 'team.name' }`.
   */
  readonly export?: ExportOption;
}

type Nullability = Pick<QueryOptions, 'nullable'>;

interface Paging {
  readonly orderBy?: readonly string[];
  readonly orderByPaths?: Readonly<Record<string, string>>;
  readonly unpaged?: boolean;
  readonly export?: ExportOption;
}

/** A query for one row by `id`, which also opens `node(id)` for its type. The method returns the row. */
export function LysGetter(node: NodeClass, options: WebserviceOptions = {}): MethodDecorator {
  return webservice('query', 'getter', () => node, options, node);
}

/**
 * A paged list. The method returns a query, and Lys adds the arguments, the filter, the order and the page.
 *
 * ```ts
 * @LysConnection(TicketNode, { accessLevels, filter: ['status', 'tags.name'], sort: ['subject'], aggregate: ['cost'] })
 * ```
 */
export function LysConnection<E extends Row>(
  node: NodeClass<E>,
  options: ConnectionOptions<E> = {},
): MethodDecorator {
  return webservice('query', 'connection', () => node, options, node);
}

/** A mutation that returns the row that it created. */
export function LysCreation(node: NodeClass, options: MutationOptions = {}): MethodDecorator {
  return webservice('mutation', 'creation', () => node, options, node);
}

/** A mutation that takes an `id`, and returns the row that it changed. */
export function LysEdition(node: NodeClass, options: MutationOptions = {}): MethodDecorator {
  return webservice('mutation', 'edition', () => node, options, node);
}

/** A mutation that takes an `id`, and answers `{ succeed }` unless the method throws. */
export function LysDeletion(node: NodeClass, options: MutationOptions = {}): MethodDecorator {
  return webservice('mutation', 'deletion', () => SuccessNode, options, node);
}

/** A query of any other shape. */
export function LysQuery(
  returns: ReturnTypeFunc,
  options: WebserviceOptions & Nullability = {},
): MethodDecorator {
  return webservice('query', 'field', returns, options);
}

/** A mutation of any other shape. */
export function LysMutation(
  returns: ReturnTypeFunc,
  options: MutationOptions & Nullability = {},
): MethodDecorator {
  return webservice('mutation', 'field', returns, options);
}

/** A subscription. The method returns an async iterator, such as `signals.watch(ctx, Product)`. */
export function LysSubscription(
  returns: ReturnTypeFunc,
  options: WebserviceOptions & Nullability = {},
): MethodDecorator {
  return webservice('subscription', 'field', returns, options);
}

const ROOT_DECORATORS = { query: Query, mutation: Mutation, subscription: Subscription };
const NEEDS_NO_VALIDATION: readonly unknown[] = [Context, String, Number, Boolean, Date];
let drafts = 0;

function webservice(
  operation: Webservice['operation'],
  kind: WebserviceKind,
  returns: ReturnTypeFunc,
  options: MutationOptions & Nullability & Paging,
  node?: NodeClass,
): MethodDecorator {
  return (prototype, key, descriptor) => {
    const method = String(key);
    const { name = method, accessLevels = [], licensed, description, deprecationReason, nullable } = options;
    const declaration: Declaration = {
      webservice: {
        name,
        code: webserviceCode(name),
        operation,
        accessLevels,
        public: options.public ?? false,
        licensed,
        description,
        isAiTool: !!options.aiTool,
        ...(options.xsrf === false && { xsrf: false }),
        ...(options.sessionOnly && { sessionOnly: true }),
        ...proofOptions(name, options.recentProof),
      },
      kind,
      aiTool: options.aiTool === true ? {} : options.aiTool || undefined,
      export: options.export || undefined,
      node,
      orderBy: new Map([
        ...(options.orderBy ?? []).map((column) => [column, column] as const),
        ...Object.entries(options.orderByPaths ?? {}),
      ]),
      list: kind === 'connection' ? (options as ListOptions<never>) : {},
      enabled: options.enabled ?? true,
      replaces: options.replaces ?? false,
      transaction: operation === 'mutation' && (options.transaction ?? true),
      resolver: prototype.constructor as Type,
      method,
      draftName: `${name}_draft${++drafts}`,
    };
    declare(declaration);
    if (kind === 'creation' && declaration.transaction) {
      (descriptor as PropertyDescriptor).value = notingResult(descriptor.value as never, declaration);
      Object.defineProperty(prototype, key, descriptor);
    }

    const field = { name: declaration.draftName, description, deprecationReason, nullable } as QueryOptions;
    const decorators = [(ROOT_DECORATORS[operation] as typeof Query)(returns, field)];
    const parameters = (Reflect.getMetadata('design:paramtypes', prototype, key) ?? []) as unknown[];
    if (parameters.some((type) => !NEEDS_NO_VALIDATION.includes(type)))
      decorators.push(UsePipes(new InputPipe(declaration)));
    if (kind === 'connection')
      decorators.push(UseInterceptors(new PaginationInterceptor(declaration.orderBy, options.unpaged)));
    if (declaration.transaction) decorators.push(UseInterceptors(new RollbackInterceptor()));
    for (const decorate of decorators) decorate(prototype, key, descriptor);
  };
}
