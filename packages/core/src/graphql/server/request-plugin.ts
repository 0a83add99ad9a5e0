import type { ApolloServerPlugin, GraphQLRequestListener } from '@apollo/server';
import { GraphQLError, type OperationDefinitionNode } from 'graphql';
import type { LysConfig } from '../../config/lys-config.js';
import { tooComplex } from '../limits/document-limits.js';
import { type Cost, costOf } from '../limits/operation-cost.js';
import type { GraphqlContext } from '../request-state.js';
import type { ErrorReporter } from './error-reporter.js';

/** Bounds each operation's cost, and reports its unexpected errors. */
export function requestPlugin(
  config: LysConfig,
  reporter: ErrorReporter,
): ApolloServerPlugin<GraphqlContext> {
  const costs = new WeakMap<OperationDefinitionNode, Cost>();
  const listener: GraphQLRequestListener<GraphqlContext> = {
    didResolveSource({ contextValue }) {
      contextValue.lys.wellFormed = true;
      return Promise.resolve();
    },
    didResolveOperation({ schema, document, operation, request }) {
      if (!operation) return Promise.resolve();
      const cost = costs.get(operation) ?? costOf(schema, document, operation, config.limits);
      costs.set(operation, cost);
      const fields = cost(request.variables ?? {});
      if (fields <= config.limits.cost) return Promise.resolve();
      const originalError = tooComplex(`The operation could resolve ${fields} fields`, config.limits, 'cost');
      return Promise.reject(
        new GraphQLError(originalError.detail, { originalError, extensions: { http: { status: 400 } } }),
      );
    },
    didEncounterErrors({ errors, contextValue, operationName }) {
      for (const error of errors) {
        reporter.report(error, {
          requestId: contextValue.lys.unauthorized.requestId,
          operationName,
          path: error.path?.join('.'),
        });
      }
      return Promise.resolve();
    },
  };
  return { requestDidStart: () => Promise.resolve(listener) };
}
