import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { type Observable, tap } from 'rxjs';
import { Context } from '../../../access/context.js';
import type { Connections } from '../../../data/sql/connections.js';
import { Transaction } from '../../../data/sql/transaction.js';
import { transactionOf } from '../../../data/store.js';
import { resolverArguments, type Resolve } from '../../execution/request-state.js';
import type { Declaration } from './declaration.js';

/**
 * The transaction spans the host's guards, pipes and interceptors too, since any of them may fail. `endsWith` names
 * the webservice if nothing that could fail runs after its method.
 */
export function inTransaction(connections: Connections, resolve: Resolve, endsWith?: string): Resolve {
  return (root, args, context, info) =>
    Transaction.run(connections, context.lys.unauthorized.claimant, async (transaction) => {
      context.lys.transaction = transaction;
      transaction.lastMethod = endsWith;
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

type Method = (this: Record<string, unknown>, ...args: unknown[]) => unknown;

/**
 * Makes a method tell its transaction what it has returned. If that is the very promise of a write, nothing
 * follows the write, which can then commit in its own round trip.
 */
export function notingResult(method: Method, { method: name, draftName }: Declaration): Method {
  const noting: Method = function (...args) {
    const ctx = args.find((each) => each instanceof Context);
    const transaction = ctx && transactionOf(ctx);
    // A subclass, a decorator or another webservice that calls it may go on afterwards.
    if (transaction?.lastMethod !== draftName || this[name] !== noting) return method.apply(this, args);
    transaction.lastMethod = undefined;
    return (transaction.lastStep = method.apply(this, args));
  };
  for (const key of Reflect.getMetadataKeys(method) as unknown[])
    Reflect.defineMetadata(key, Reflect.getMetadata(key, method), noting);
  return Object.defineProperties(noting, { name: { value: method.name }, length: { value: method.length } });
}

/** Rolls back a failed method even when a filter or an interceptor turns its error into an answer. */
export class RollbackInterceptor implements NestInterceptor {
  intercept(host: ExecutionContext, next: CallHandler): Observable<unknown> {
    const [, , { lys }] = resolverArguments(host);
    const { transaction } = lys;
    return next.handle().pipe(tap({ error: () => transaction?.abandon() }));
  }
}
