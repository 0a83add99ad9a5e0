import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { mergeMap, type Observable } from 'rxjs';
import type { Row } from '../../../data/model/base-entities.js';
import type { PageRequest } from '../../../data/query/page.js';
import { Query } from '../../../data/query/query.js';
import { LysError } from '../../../errors/lys-error.js';
import { resolverArguments } from '../../execution/request-state.js';

interface ConnectionArguments extends PageRequest {
  readonly orderBy?: Readonly<Record<string, boolean | null>> | null;
}

/** Turns the query that a connection's method returns into a page, before the host's interceptors see it. */
export class PaginationInterceptor implements NestInterceptor {
  intercept(host: ExecutionContext, next: CallHandler): Observable<unknown> {
    const [, args, , { fieldName }] = resolverArguments(host);
    return next.handle().pipe(
      mergeMap((query: unknown) => {
        if (query instanceof Query) return paginate(query as Query<Row>, args);
        throw new Error(
          `The connection ${fieldName} must return a query, such as service.query(ctx), and not its rows.`,
        );
      }),
    );
  }
}

// GraphQL calls a function only if its field is selected, so an unused count or cursor costs nothing.
async function paginate(query: Query<Row>, args: ConnectionArguments): Promise<object> {
  const inOrder = ordered(query, args);
  if (inOrder.exposedByOrder) {
    throw new Error(
      `A connection orders an asSystem query by ${inOrder.exposedByOrder}, so its cursors would show what a field rule hides. Query with the caller's context.`,
    );
  }
  const { rows, hasNextPage, hasPreviousPage, cursorOf } = await inOrder.page(args);
  const edges = rows.map((node) => ({ node, cursor: () => cursorOf(node) }));
  let total: Promise<number> | undefined;
  const totalCount = (): Promise<number> => (total ??= query.count());
  return {
    edges,
    pageInfo: {
      hasNextPage,
      hasPreviousPage,
      startCursor: edges[0]?.cursor,
      endCursor: edges.at(-1)?.cursor,
      totalCount,
    },
  };
}

function ordered(query: Query<Row>, { orderBy }: ConnectionArguments): Query<Row> {
  const [chosen, another] = Object.entries(orderBy ?? {}).filter(([, ascending]) => ascending !== null);
  if (another) throw LysError.at('orderBy', 'takes one field');
  return chosen ? query.orderBy(chosen[0] as 'id', chosen[1] ? 'asc' : 'desc') : query;
}
