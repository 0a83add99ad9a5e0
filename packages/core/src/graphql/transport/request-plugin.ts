import { type ApolloServerPlugin, type GraphQLRequestListener, HeaderMap } from '@apollo/server';
import { GraphQLError, OperationTypeNode } from 'graphql';
import type { LysConfig } from '../../config/lys-config.js';
import { LysError } from '../../errors/lys-error.js';
import { refuseCost } from '../execution/operation-cost.js';
import type { GraphqlContext } from '../execution/request-state.js';
import type { ErrorReporter } from '../execution/error-reporter.js';
import { rootCause } from '../execution/client-errors.js';
import type { KnownOperations } from '../execution/known-operations.js';

const MAX_REPORTS = 10;

/** Bounds each operation's cost, tries the fast path, and reports unexpected errors. */
export function requestPlugin(
  config: LysConfig,
  reporter: ErrorReporter,
  known: KnownOperations,
): ApolloServerPlugin<GraphqlContext> {
  const listener: GraphQLRequestListener<GraphqlContext> = {
    didResolveSource({ contextValue }) {
      contextValue.lys.wellFormed = true;
      return Promise.resolve();
    },
    didResolveOperation({ schema, source, document, operation, request }) {
      if (!operation) return Promise.resolve();
      try {
        if (operation.operation === OperationTypeNode.SUBSCRIPTION) {
          throw new LysError('BAD_REQUEST', 'Send a subscription over a WebSocket, with graphql-ws.');
        }
        const { cost } = known.learn(schema, source, document, operation);
        refuseCost(cost(request.variables ?? {}), config.limits);
        return Promise.resolve();
      } catch (error) {
        const originalError = error as Error;
        return Promise.reject(
          new GraphQLError(originalError.message, { originalError, extensions: { http: { status: 400 } } }),
        );
      }
    },
    async responseForOperation({ operation, contextValue, request }) {
      if (contextValue.lys.triedCompiled) return null;
      const json = await known.of(operation)?.compiled?.execute(contextValue, request.variables ?? {});
      if (json === undefined) return null;
      const singleResult = { data: JSON.parse(json) as Record<string, unknown> };
      return { http: { headers: new HeaderMap() }, body: { kind: 'single', singleResult } };
    },

    async didEncounterErrors({ errors, contextValue, operationName, request }) {
      const { requestId, caller } = contextValue.lys.unauthorized;
      contextValue.lys.firstCause ??= rootCause(errors[0]);
      const userId = caller.kind === 'user' ? caller.userId : undefined;
      // One fault in a list's field fails once for each row.
      const distinct = [...new Map(errors.map((error) => [error.message, error])).values()];
      for (const error of distinct.slice(0, MAX_REPORTS)) {
        await reporter.report(
          error,
          { requestId, userId, operationName, path: error.path?.join('.') },
          request,
        );
      }
    },
  };
  return { requestDidStart: () => Promise.resolve(listener) };
}
