import { Injectable } from '@nestjs/common';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import {
  createSourceEventStream,
  execute,
  type ExecutionArgs,
  type ExecutionResult,
  getOperationAST,
  GraphQLError,
  type GraphQLFormattedError,
  OperationTypeNode,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { ModuleRef } from '@nestjs/core';
import { GrantCache } from '../access/grant-cache.js';
import { LysConfig } from '../config/lys-config.js';
import { LysError } from '../errors/lys-error.js';
import { nestedTooDeep } from '../graphql/execution/document-limits.js';
import { costOf, refuseCost } from '../graphql/execution/operation-cost.js';
import { type GraphqlContext, RequestState, withHostContext } from '../graphql/execution/request-state.js';
import { formatError, withRequestId } from '../graphql/execution/client-errors.js';
import { ErrorReporter } from '../graphql/execution/error-reporter.js';
import { ValidationRules } from '../graphql/execution/validation-rules.js';
import { Authenticator, type Credential } from '../http/authenticator.js';
import type { Exchange } from '../http/exchange.js';
import { RateLimiter } from '../http/rate-limiter.js';
import { OpenStreams } from './open-streams.js';
import { PersistedOperations } from '../graphql/transport/persisted-operations.js';
import { ANONYMOUS } from '../access/caller.js';

/** Takes one subscription through the limits, the permission chain and its events, as a request would go. */
@Injectable()
export class SubscriptionRunner {
  constructor(
    private readonly authenticator: Authenticator,
    private readonly rateLimiter: RateLimiter,
    private readonly streams: OpenStreams,
    private readonly reporter: ErrorReporter,
    private readonly config: LysConfig,
    private readonly moduleRef: ModuleRef,
    private readonly persisted: PersistedOperations,
    private readonly rules: ValidationRules,
    private readonly grants: GrantCache,
  ) {}

  async prepare(
    exchange: Exchange,
    credential: Credential,
    payload: SubscribePayload,
  ): Promise<ExecutionArgs | GraphQLError[]> {
    const { limits } = this.config;
    const { query, operationName, variables } = payload;
    const { schema } = this.moduleRef.get(GraphQLSchemaHost, { strict: false });
    try {
      await this.rateLimiter.count(exchange, credential);
      this.persisted.admit(query, credential.kind === 'service' ? credential : ANONYMOUS);
      const document = parse(query, { maxTokens: limits.tokens });
      const invalid = validate(schema, document, [...specifiedRules, ...this.rules.of(schema)]);
      if (invalid.length > 0) return invalid.map((error) => coded(error, 'GRAPHQL_VALIDATION_FAILED'));
      const operation = getOperationAST(document, operationName);
      // Over HTTP, they pass through the XSRF check and the host's Apollo plugins.
      if (operation?.operation !== OperationTypeNode.SUBSCRIPTION) {
        throw new LysError(
          'BAD_REQUEST',
          'A WebSocket takes one named subscription. Send queries and mutations over HTTP.',
        );
      }
      refuseCost(costOf(schema, document, operation, limits)(variables ?? {}), limits);
      const lys = new RequestState(await this.authenticator.contextOf(exchange, credential));
      const contextValue = await withHostContext(
        { req: exchange.request, res: exchange.response, lys },
        this.config,
      );
      return { schema, document, operationName, variableValues: variables, contextValue };
    } catch (error) {
      // The parser recurses.
      if (error instanceof RangeError) return [asGraphqlError(nestedTooDeep(limits))];
      return [error instanceof GraphQLError ? coded(error, 'GRAPHQL_PARSE_FAILED') : asGraphqlError(error)];
    }
  }

  async subscribe(args: ExecutionArgs): Promise<ExecutionResult | AsyncGenerator<ExecutionResult>> {
    const { lys } = args.contextValue as GraphqlContext;
    try {
      const source = await createSourceEventStream(args);
      if (!(Symbol.asyncIterator in source)) {
        return {
          errors: source.errors?.map((error) => (error.path ? error : coded(error, 'BAD_USER_INPUT'))),
        };
      }
      const events = source[Symbol.asyncIterator]();
      const startEvent = (): Promise<void> => this.startEvent(lys);
      // The guard is outermost, so it also covers the time that resolving an event takes.
      const results: AsyncIterator<ExecutionResult> = {
        async next() {
          const event = await events.next();
          if (event.done) return { done: true, value: undefined };
          await startEvent();
          return { value: await execute({ ...args, rootValue: event.value }) };
        },
        return: async () => (await events.return?.(), { done: true, value: undefined }),
      };
      const stream = this.streams.open(lys.onlyContext, results);
      // graphql-ws closes a stream only if it looks like a generator.
      return Object.assign(stream, {
        [Symbol.toStringTag]: 'AsyncGenerator',
      }) as unknown as AsyncGenerator<ExecutionResult>;
    } catch (error) {
      return { errors: [asGraphqlError(error)] };
    }
  }

  /** An event has limits of its own, and the getters that it reaches see the caller's rights of now. */
  private async startEvent(lys: RequestState): Promise<void> {
    const { caller, requestId } = lys.unauthorized;
    Object.assign(lys, { relatedRows: 0, lookedUp: 0 });
    if (caller.kind === 'user')
      lys.unauthorized = lys.unauthorized.with({ caller: await this.grants.callerOf(caller, requestId) });
  }

  async report(errors: readonly GraphQLError[], requestId: string): Promise<GraphQLFormattedError[]> {
    if (errors[0]) await this.reporter.report(errors[0], { requestId, path: errors[0].path?.join('.') });
    return errors.map((error) => withRequestId(formatError(error, this.config, error.toJSON()), requestId));
  }
}

function asGraphqlError(error: unknown): GraphQLError {
  return new GraphQLError('The subscription failed.', { originalError: error as Error });
}

/** Gives an error the code that Apollo would. */
function coded({ message, nodes, originalError }: GraphQLError, code: string): GraphQLError {
  return new GraphQLError(message, {
    nodes,
    originalError,
    extensions: { code },
  });
}
