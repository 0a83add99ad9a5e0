import type { ApolloServer } from '@apollo/server';
import { Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { AbstractGraphQLDriver } from '@nestjs/graphql';
import type { Context } from '../../access/context.js';
import { GrantCache } from '../../access/grant-cache.js';
import { LysConfig } from '../../config/lys-config.js';
import { transactionOf } from '../../data/store.js';
import { LysError, type ReceivedError, receivedError } from '../../errors/lys-error.js';
import { Exchange } from '../../http/exchange.js';
import { type GraphqlContext, RequestState, withHostContext } from './request-state.js';

interface Driver {
  readonly instance?: ApolloServer<GraphqlContext>;
}

/** Runs GraphQL operations in this process, through the same guards, validation and scope as a request. */
@Injectable()
export class Operations {
  constructor(
    private readonly grants: GrantCache,
    private readonly moduleRef: ModuleRef,
    private readonly config: LysConfig,
  ) {}

  /** With the rights that the caller has now, whatever the scope of `ctx`. Throws the first error. */
  run<Result>(ctx: Context, query: string, variables: object = {}): Promise<Result> {
    return this.runTaking(ctx, query, variables);
  }

  /** @internal */
  async runTaking<Result>(
    ctx: Context,
    query: string,
    variables: object,
    takeRows?: RequestState['takeRows'],
  ): Promise<Result> {
    // The driver needs this class, through the tools, and so cannot be injected.
    const { instance: apollo } = this.moduleRef.get<unknown, Driver>(AbstractGraphQLDriver, {
      strict: false,
    });
    if (!apollo)
      throw new Error(
        'Operations need a schema, which a worker builds only if a provider extends JobOperations.',
      );
    if (transactionOf(ctx)?.written)
      throw new Error('An operation has its own transaction. Run it before the first write of this one.');

    const caller =
      ctx.caller.kind === 'user' ? await this.grants.callerOf(ctx.caller, ctx.requestId) : ctx.caller;
    const lys = new RequestState(ctx.unscoped({ caller, transaction: undefined }));
    lys.takeRows = takeRows;
    const native = ctx.http instanceof Exchange ? ctx.http.native : undefined;
    const { body } = await apollo.executeOperation(
      { query, variables },
      { contextValue: await withHostContext({ req: { headers: {} }, res: {}, ...native, lys }, this.config) },
    );
    if (body.kind !== 'single') throw new Error('Incremental delivery is not supported.');

    const { data, errors: [error] = [] } = body.singleResult;
    if (!error) return data as Result;
    const status = lys.firstCause instanceof LysError ? lys.firstCause.getStatus() : undefined;
    throw receivedError(takeRows ? withFieldNamed(error) : error, status);
  }
}

/** Whoever exports sees no path, and must know which column to leave out. */
function withFieldNamed({ path = [], extensions }: ReceivedError): ReceivedError {
  const field = path.slice(4).join('.');
  const detail = field ? `The field ${field} cannot be read: ${extensions?.detail}` : extensions?.detail;
  return { path, extensions: { ...extensions, detail } };
}
