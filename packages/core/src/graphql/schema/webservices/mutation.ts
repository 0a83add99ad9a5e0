import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { type Observable, tap } from 'rxjs';
import type { Connections } from '../../../data/sql/connections.js';
import { Transaction } from '../../../data/sql/transaction.js';
import { resolverArguments, type Resolve } from '../../execution/request-state.js';

/** The transaction spans the host's guards, pipes and interceptors too, since any of them may fail. */
export function inTransaction(connections: Connections, resolve: Resolve): Resolve {
  return (root, args, context, info) =>
    Transaction.run(connections, context.lys.unauthorized.claimant, async (transaction) => {
      context.lys.transaction = transaction;
      try {
        const result = await resolve(root, args, context, info);
        // An exception filter hands its error back as a value.
        if (result instanceof Error) throw result;
        return result;
      } finally {
        context.lys.transaction = undefined;
      }
    });
}

/** Rolls back a failed method even when a filter or an interceptor turns its error into an answer. */
export class RollbackInterceptor implements NestInterceptor {
  intercept(host: ExecutionContext, next: CallHandler): Observable<unknown> {
    const [, , { lys }] = resolverArguments(host);
    const { transaction } = lys;
    return next.handle().pipe(tap({ error: () => transaction?.abandon() }));
  }
}
