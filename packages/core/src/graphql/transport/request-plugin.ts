import type { ApolloServerPlugin, GraphQLRequestListener } from '@apollo/server';
import { GraphQLError, OperationTypeNode } from 'graphql';
import type { LysConfig } from '../../config/lys-config.js';
import { LysError } from '../../errors/lys-error.js';
import { missingXsrf } from '../../http/authenticator.js';
import { refuseCost } from '../execution/operation-cost.js';
import type { GraphqlContext } from '../execution/request-state.js';
import type { ErrorReporter } from '../execution/error-reporter.js';
import type { Executor } from '../execution/executor.js';
import type { KnownOperations } from '../execution/known-operations.js';
import { needsNoXsrf } from './xsrf-exemption.js';

/** Bounds each operation's cost, executes it if `compiles`, and reports unexpected errors. */
export function requestPlugin(
  config: LysConfig,
  reporter: ErrorReporter,
  known: KnownOperations,
  executor: Executor,
  compiles: boolean,
): ApolloServerPlugin<GraphqlContext> {
  const listener: GraphQLRequestListener<GraphqlContext> = {
    didResolveSource({ contextValue }) {
      contextValue.lys.wellFormed = true;
      return Promise.resolve();
    },
    didResolveOperation({ schema, source, document, operation, request, contextValue }) {
      if (!operation) return Promise.resolve();
      if (contextValue.lys.proof === 'none' && !needsNoXsrf(schema, document, operation))
        return Promise.reject(refusal(missingXsrf(), 200));
      try {
        if (operation.operation === OperationTypeNode.SUBSCRIPTION) {
          throw new LysError('BAD_REQUEST', 'Send a subscription over a WebSocket, with graphql-ws.');
        }
        const { cost } = known.learn(schema, source, document, operation, compiles);
        refuseCost(cost(request.variables ?? {}), config.limits);
        return Promise.resolve();
      } catch (error) {
        return Promise.reject(refusal(error as Error, 400));
      }
    },
    async responseForOperation({ operation, contextValue, request, source }) {
      const answer = await executor.answer(known.of(operation), contextValue, { ...request, query: source });
      if (!answer) return null;
      const { http, errors, body } = answer;
      const singleResult = {
        ...(errors && { errors }),
        ...(JSON.parse(body) as { data: Record<string, unknown> }),
      };
      return { http, body: { kind: 'single', singleResult } };
    },
    didEncounterErrors: ({ errors, contextValue, operationName, request }) =>
      reporter.reportOperation(errors, contextValue.lys, request, operationName),
  };
  return { requestDidStart: () => Promise.resolve(listener) };
}

function refusal(originalError: Error, status: number): GraphQLError {
  return new GraphQLError(originalError.message, { originalError, extensions: { http: { status } } });
}
