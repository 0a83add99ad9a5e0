import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql';
import type { Context } from '../../access/context.js';
import type { Transaction } from '../../data/sql/transaction.js';
import { Exchange } from '../../http/exchange.js';

/** What Lys keeps for one GraphQL request. */
export class RequestState {
  /** Of the mutation field that is running. GraphQL runs them one at a time. */
  transaction: Transaction | undefined;
  /** The type that each `node` field resolved to, by its key in the response. */
  readonly nodeTypes = new Map<string | number, string>();
  /** True once the HTTP request has proved to be a GraphQL request, whatever then became of it. */
  wellFormed = false;
  /** Rows that to-many relations and totals have given, whose number no estimate can know beforehand. */
  relatedRows = 0;
  /** What the first error was before it was formatted. */
  firstCause: unknown;
  readonly #authorized = new Map<string | number, Context>();

  #publicMutations = 0;

  constructor(
    readonly unauthorized: Context,
    private readonly countAsRequest?: () => Promise<void>,
  ) {}

  /** Each after the first counts against the rate limit, or aliases would multiply logins and sign-ups. */
  async countPublicMutation(): Promise<void> {
    if (this.#publicMutations++ > 0) await this.countAsRequest?.();
  }

  /** Each root field has a context of its own, which everything below it inherits. */
  authorize({ path }: GraphQLResolveInfo, ctx: Context): void {
    this.#authorized.set(path.key, ctx);
  }

  /** That of a subscription, which has one root field. */
  get onlyContext(): Context {
    const [ctx] = this.#authorized.values();
    if (!ctx) throw new Error('The subscription has not been through the permission chain.');
    return ctx;
  }

  contextAt({ path }: Pick<GraphQLResolveInfo, 'path'>): Context {
    while (path.prev) path = path.prev;
    const ctx = this.#authorized.get(path.key);
    if (!ctx) throw new Error(`The field ${path.key} has not been through the permission chain.`);
    return ctx;
  }
}

export interface GraphqlContext {
  readonly req: object;
  readonly res: object;
  readonly lys: RequestState;
}

export type Resolve = GraphQLFieldResolver<unknown, GraphqlContext>;

export function resolverArguments(
  host: ExecutionContext,
): [unknown, Record<string, unknown>, GraphqlContext, GraphQLResolveInfo] {
  return host.getArgs();
}

/**
 * The caller's context. In a webservice or a field resolver, it has the rows that the permission chain
 * gave to the root field. In a controller, it has shared rows and the caller's own.
 */
export const Ctx: () => ParameterDecorator = createParamDecorator(
  (_data: unknown, host: ExecutionContext) => {
    if (host.getType() === 'http') return Exchange.of(host.switchToHttp().getRequest<object>()).context();
    const [, , { lys }, info] = resolverArguments(host);
    // Below a list of the trash, Lys's own fields see it. A host's check must not count a deleted row.
    return lys.contextAt(info).withoutDeleted;
  },
);
