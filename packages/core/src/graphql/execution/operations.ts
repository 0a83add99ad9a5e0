import type { ApolloServer } from '@apollo/server';
import { Injectable } from '@nestjs/common';
import type { Context } from '../../access/context.js';
import { GrantCache } from '../../access/grant-cache.js';
import { RowScope } from '../../access/row-scope.js';
import { transactionOf } from '../../data/store.js';
import { LysError, receivedError } from '../../errors/lys-error.js';
import { Exchange } from '../../http/exchange.js';
import { type GraphqlContext, RequestState } from './request-state.js';

/** Runs GraphQL operations in this process, through the same guards, validation and scope as a request. */
@Injectable()
export class Operations {
  #apollo: ApolloServer<GraphqlContext> | undefined;

  constructor(private readonly grants: GrantCache) {}

  /** With the rights that the caller has now, whatever the scope of `ctx`. Throws the first error. */
  async run<Result>(ctx: Context, query: string, variables: object = {}): Promise<Result> {
    if (!this.#apollo) throw new Error('Operations need a schema, which a worker does not build.');
    if (transactionOf(ctx)?.begun)
      throw new Error('An operation has its own transaction. Run it before the first write of this one.');

    const caller =
      ctx.caller.kind === 'user' ? await this.grants.callerOf(ctx.caller, ctx.requestId) : ctx.caller;
    const lys = new RequestState(
      ctx.with({ caller, scope: RowScope.SHARED, systemReason: undefined, transaction: undefined }),
    );
    const native = ctx.http instanceof Exchange ? ctx.http.native : undefined;
    const { body } = await this.#apollo.executeOperation(
      { query, variables },
      { contextValue: { req: { headers: {} }, res: {}, ...native, lys } },
    );
    if (body.kind !== 'single') throw new Error('Incremental delivery is not supported.');

    const { data, errors: [error] = [] } = body.singleResult;
    if (!error) return data as Result;
    throw receivedError(error, lys.firstCause instanceof LysError ? lys.firstCause.getStatus() : undefined);
  }

  /** @internal */
  serveWith(apollo: ApolloServer<GraphqlContext>): void {
    this.#apollo = apollo;
  }
}
