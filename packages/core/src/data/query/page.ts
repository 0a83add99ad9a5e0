import type { Limits } from '../../config/options.js';
import { LysError } from '../../errors/lys-error.js';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import { decodeCursor, encodeCursor } from './cursor.js';
import { type Order, reversed } from './order.js';
import type { Found } from './read-rows.js';
import type { Stretch } from './select.js';

/** Relay's arguments. `limit` is the page's size when neither `first` nor `last` is given, and caps both. */
export interface PageRequest {
  readonly first?: number | null;
  readonly after?: string | null;
  readonly last?: number | null;
  readonly before?: string | null;
  readonly limit?: number | null;
}

/** Some rows of a query, with the cursors that lead on from them. */
export interface Page<E> {
  readonly rows: E[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  readonly cursorOf: (row: E) => string;
}

/** The stretch of rows to read for a page, and the page that they then make. */
export interface Paging {
  readonly stretch: Stretch;
  readonly pageOf: (found: Found) => Page<Row>;
}

/** Unless it `looksAhead`, a page does not know whether rows lie beyond it. */
export function paging(
  model: EntityModel,
  order: Order,
  request: PageRequest,
  limits: Limits,
  looksAhead = true,
): Paging {
  const size = pageSize(request, limits);
  const [after, before] = (['after', 'before'] as const).map((name) =>
    request[name] ? decodeCursor(model, order, request[name], name) : undefined,
  );
  const backward = readsBackward(request);
  // Otherwise a row holds its keys, as they are stored and as the order's viewer may see them.
  const selectsKeys =
    !model.isPlain || !!order.viewer || order.keys.some(({ relations }) => relations.length > 0);
  return {
    stretch: {
      ...(backward ? { order: reversed(order), after: before, before: after } : { order, after, before }),
      limit: looksAhead ? size + 1 : size,
      isPage: true,
      selectsKeys,
    },
    pageOf({ rows: found, positions }) {
      const rows = found.slice(0, size);
      return {
        rows: backward ? rows.reverse() : rows,
        hasNextPage: backward ? !!before : found.length > size,
        hasPreviousPage: backward ? found.length > size : !!after,
        cursorOf(row) {
          const position = positions
            ? positions.get(row)
            : order.keys.map(({ column }) => (row as Row & Fields)[column.property]);
          if (!position) throw new Error('cursorOf takes a row of its own page.');
          return encodeCursor(order, position);
        },
      };
    },
  };
}

function pageSize(request: PageRequest, { defaultPageSize, maxPageSize }: Limits): number {
  const given = (['first', 'last', 'limit'] as const).filter((name) => typeof request[name] === 'number');
  if (given.includes('first') && given.includes('last'))
    throw LysError.at('last', 'cannot be given with first');
  const sizes = given.map((name) => {
    const size = request[name] ?? 0;
    if (Number.isInteger(size) && size >= 0 && size <= maxPageSize) return size;
    throw LysError.at(name, `must be from 0 to ${maxPageSize} (limits.maxPageSize)`);
  });
  return sizes.length > 0 ? Math.min(...sizes) : defaultPageSize;
}

function readsBackward({ first, last, after, before }: PageRequest): boolean {
  return typeof last === 'number' || (typeof first !== 'number' && !!before && !after);
}
