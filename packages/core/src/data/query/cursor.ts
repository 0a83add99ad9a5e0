import { LysError } from '../../errors/lys-error.js';
import type { Row } from '../model/base-entities.js';
import { comparable } from '../model/column-values.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';

export interface Order {
  readonly column: ColumnModel;
  readonly descending: boolean;
}

/** A place in an order: the sort value, and the id that breaks ties. */
export interface Position {
  readonly value: unknown;
  readonly id: unknown;
}

const orderName = (model: EntityModel, { column, descending }: Order): string =>
  `${model.name}${descending ? '-' : '+'}${column.property}`;

/** A cursor is no secret and grants nothing: the rows after it are scoped like any others. */
export function encodeCursor(model: EntityModel, order: Order, row: Row): string {
  const value = (row as Row & Fields)[order.column.property];
  return Buffer.from(JSON.stringify([orderName(model, order), value, row.id])).toString('base64url');
}

export function decodeCursor(model: EntityModel, order: Order, cursor: string, argument: string): Position {
  const { column } = order;
  let name: unknown;
  try {
    const [madeFor, written, id] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[];
    name = madeFor;
    if (name === orderName(model, order)) {
      const value = column.type === 'timestamp' && typeof written === 'string' ? new Date(written) : written;
      return {
        value:
          value === null && (column.nullable || model.policy.mayHide(column))
            ? null
            : comparable(column, value),
        id: comparable(model.id, id),
      };
    }
  } catch {
    name = undefined;
  }
  const problem = typeof name === 'string' ? 'was made for another list or order' : 'is not a cursor';
  throw LysError.at(argument, problem, 'INVALID_CURSOR');
}
