import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { mergeMap, type Observable } from 'rxjs';
import type { Context } from '../../../access/context.js';
import type { Row } from '../../../data/model/base-entities.js';
import type { Joined } from '../../../data/query/joined.js';
import { Query } from '../../../data/query/query.js';
import { LysError } from '../../../errors/lys-error.js';
import { type RequestState, resolverArguments } from '../../execution/request-state.js';
import type { Totalled } from '../lists/aggregate-types.js';
import { listOf } from '../lists/list.js';
import type { ListArguments, ServedList } from '../lists/lists.js';
import type { JoinedFields } from '../nodes/joined-fields.js';
import type { NeededColumns } from '../nodes/needed-columns.js';
import type { Declaration } from './declaration.js';

/** On a connection whose rows no code of the host's sees before their fields do. */
export const PLANNING_EXTENSION = 'lysPlanning';

/** What fits a list's statement to its operation. */
export interface ReadPlanning {
  readonly needed: NeededColumns;
  readonly joins: JoinedFields;
}

/** Turns the query that a connection's method returns into a page, before the host's interceptors see it. */
export class PaginationInterceptor implements NestInterceptor {
  constructor(
    private readonly orderBy: Declaration['orderBy'],
    private readonly unpaged = false,
  ) {}

  intercept(host: ExecutionContext, next: CallHandler): Observable<unknown> {
    const [, args, { lys }, info] = resolverArguments(host);
    const field = info.parentType.getFields()[info.fieldName];
    const list = field && (listOf(field) as ServedList | undefined);
    return next.handle().pipe(
      mergeMap((query: unknown) => {
        if (!(query instanceof Query))
          throw new Error(
            `The connection ${info.fieldName} must return a query, such as service.query(ctx), and not its rows.`,
          );
        // A row in the trash is shown with its relations, and its children are hidden there with it.
        if (query.seesDeleted) lys.authorize(info, lys.contextAt(info).withDeleted);
        const ctx = lys.contextAt(info);
        const planning = field?.extensions[PLANNING_EXTENSION] as ReadPlanning | undefined;
        if (!planning || lys.takeRows)
          return this.paginate(query as Query<Row>, args, ctx, list, lys.takeRows);
        const narrowed = query.narrowed((model) => planning.needed.of(info, model)) as Query<Row>;
        return this.paginate(narrowed, args, ctx, list, undefined, planning.joins.below(info, ctx));
      }),
    );
  }

  // GraphQL calls a function only if its field is selected, so an unused count or cursor costs nothing.
  private async paginate(
    returned: Query<Row>,
    args: ListArguments,
    ctx: Context,
    list: ServedList | undefined,
    takeRows: RequestState['takeRows'],
    joined?: readonly Joined[],
  ): Promise<object> {
    const { viewer } = ctx;
    const asked = (args.filter ?? args.sort) ? list?.refinementOf(args, viewer) : undefined;
    const query = asked ? returned.refined(asked) : returned;
    const inOrder = this.ordered(query, args, !!asked?.order);
    if (inOrder.exposedByOrder) {
      throw new Error(
        `A connection is ordered by ${inOrder.exposedByOrder}, so its cursors would show what a rule or select: false hides. Order by something else or, for a rule, query with the caller's context.`,
      );
    }
    if (takeRows) return { edges: (await takeRows(inOrder, ctx)).map((node) => ({ node })) };
    const { rows, hasNextPage, hasPreviousPage, cursorOf } = await inOrder.paged(args, this.unpaged, joined);
    const edges = rows.map((node) => ({ node, cursor: () => cursorOf(node) }));
    let total: Promise<number> | undefined;
    const totalCount = (): Promise<number> => (total ??= query.count());
    const pageInfo = {
      hasNextPage,
      hasPreviousPage,
      startCursor: edges[0]?.cursor,
      endCursor: edges.at(-1)?.cursor,
      totalCount,
    };
    if (!list?.hasTotals) return { edges, pageInfo };
    const totals: Totalled['totals'] = (request) => query.totals({ ...request, viewer });
    return { edges, pageInfo, list, totals };
  }

  private ordered(query: Query<Row>, { orderBy }: ListArguments, isSorted: boolean): Query<Row> {
    const [chosen, another] = Object.entries(orderBy ?? {}).filter(([, ascending]) => ascending !== null);
    if (another) throw LysError.at('orderBy', 'takes one field');
    if (chosen && isSorted) throw LysError.at('orderBy', 'cannot be given with sort');
    return chosen ? query.orderBy(this.orderBy.get(chosen[0]) as 'id', chosen[1] ? 'asc' : 'desc') : query;
  }
}
