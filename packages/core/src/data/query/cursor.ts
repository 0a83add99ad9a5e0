import { LysError } from '../../errors/lys-error.js';
import { comparable } from '../model/column-values.js';
import type { EntityModel } from '../model/entity-model.js';
import type { Order } from './order.js';

/** A place in an order: the stored value of each of its keys. */
export type Position = readonly unknown[];

/** A cursor is no secret and grants nothing: the rows after it are scoped like any others. */
export function encodeCursor({ name }: Order, position: Position): string {
  // Its format has a value before the id, even where the id is that value.
  const values = position.length > 1 ? position : [position[0], position[0]];
  return Buffer.from(JSON.stringify([name, ...values])).toString('base64url');
}

export function decodeCursor(model: EntityModel, order: Order, cursor: string, argument: string): Position {
  let name: unknown;
  try {
    const [madeFor, ...values] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[];
    name = madeFor;
    if (name === order.name) {
      return order.keys.map(({ relations, column }, index) => {
        const written = values[index];
        if (written === null && (column.nullable || relations.length > 0 || model.policy.mayHide(column)))
          return null;
        return comparable(
          column,
          column.type === 'timestamp' && typeof written === 'string' ? new Date(written) : written,
        );
      });
    }
  } catch {
    name = undefined;
  }
  const problem = typeof name === 'string' ? 'was made for another list or order' : 'is not a cursor';
  throw LysError.at(argument, problem, 'INVALID_CURSOR');
}
