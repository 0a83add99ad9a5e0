import type { Viewer } from '../../../access/viewer.js';
import type { Limits } from '../../../config/options.js';
import { tooComplex } from '../../../config/too-complex.js';
import { comparable } from '../../../data/model/column-values.js';
import {
  type ColumnModel,
  type EntityModel,
  type Fields,
  isText,
  type RelationModel,
  textOrderOf,
} from '../../../data/model/entity-model.js';
import { toStored } from '../../../data/model/entity-values.js';
import {
  all,
  among,
  any,
  isNull,
  matching,
  not,
  type Ordering,
  type Predicate,
} from '../../../data/policy/predicate.js';
import { containing, searchText } from '../../../data/query/search.js';
import { asShown, throughRelation } from '../../../data/query/where.js';
import { sortedBy, sortedValue } from '../../../data/sql/sorted.js';
import { LysError } from '../../../errors/lys-error.js';
import type { FilterLevel } from './list.js';
import type { WireValues } from './wire-values.js';

const ORDERINGS: Readonly<Record<string, Ordering>> = { gt: '>', gte: '>=', lt: '<', lte: '<=' };
const VALUES_FOR_ONE = 10;

/** Turns one client's filter into a predicate. Every negation keeps the rows that hold NULL. */
export class FilterReader {
  #size = 0;

  constructor(
    private readonly wire: WireValues,
    private readonly viewer: Viewer,
    private readonly limits: Required<Limits>,
  ) {}

  read(level: FilterLevel, filter: Fields, path = 'filter', depth = 1): Predicate {
    if (depth > this.limits.filterDepth)
      throw tooComplex('The filter is nested too deep', this.limits, 'filterDepth');
    return this.#each(filter, path, (name, value, at) => {
      const nested = (inner: unknown): Predicate => this.read(level, inner as Fields, at, depth + 1);
      const [column, next] = [level.columns.get(name), level.levels.get(name)];
      if (column)
        return this.#each(value as Fields, at, (operator, operand, place) =>
          this.#compare(level.model, column, operator, operand, place),
        );
      if (next) {
        const inner = (written: unknown, place = at): Predicate =>
          this.read(next, written as Fields, place, depth + 1);
        return next.relation ? this.#through(next.relation, value as Fields, at, inner) : inner(value);
      }
      if (name === 'not') return not(nested(value));
      // An empty filter compares nothing, but a million of them are still work.
      this.#count((value as unknown[]).length / VALUES_FOR_ONE);
      return (name === 'and' ? all : any)(...(value as unknown[]).map(nested));
    });
  }

  #each(
    object: Fields,
    path: string,
    read: (name: string, value: unknown, path: string) => Predicate,
  ): Predicate {
    const terms = Object.entries(object).map(([name, value]) => {
      // Dropping it would widen the list in silence.
      if (value === null)
        throw LysError.at(`${path}.${name}`, 'must not be null. Leave it out, or use isNull');
      return read(name, value, `${path}.${name}`);
    });
    return all(...terms);
  }

  #through(
    relation: RelationModel,
    filter: Fields,
    path: string,
    read: (filter: unknown, path?: string) => Predicate,
  ): Predicate {
    const some = (condition: Predicate): Predicate => {
      this.#count(1);
      return throughRelation(relation, this.viewer, condition);
    };
    if (!relation.many) return some(read(filter));
    return this.#each(filter, path, (quantifier, inner, at) => {
      const condition = read(inner, at);
      return quantifier === 'some'
        ? some(condition)
        : not(some(quantifier === 'none' ? condition : not(condition)));
    });
  }

  #compare(
    model: EntityModel,
    column: ColumnModel,
    operator: string,
    operand: unknown,
    path: string,
  ): Predicate {
    const operands = [operand].flat();
    this.#count(1 + Math.floor(operands.length / VALUES_FOR_ONE));
    const stored = (): unknown[] =>
      operands.map((value) =>
        comparable(
          { ...column, property: path },
          toStored(column, this.wire.read(model, column, value, path)),
        ),
      );
    return asShown(model, this.viewer, column, (shown) => {
      const ordering = ORDERINGS[operator];
      if (ordering) return ordered(shown, ordering, stored()[0]);
      if (operator === 'isNull') return operand ? isNull(shown) : not(isNull(shown));
      if (operator === 'eq' || operator === 'in') return among(shown, stored());
      if (operator === 'neq' || operator === 'notIn') return not(among(shown, stored()));
      if (!isText(column)) throw LysError.at(path, 'applies only to text');
      const text = searchText(operand as string, this.limits.searchLength, path);
      return text ? containing(shown, text, operator === 'startsWith') : not(isNull(shown));
    });
  }

  #count(conditions: number): void {
    if ((this.#size += conditions) > this.limits.filterSize)
      throw tooComplex('The filter is too large', this.limits, 'filterSize');
  }
}

/** Text is compared in the order in which it is sorted. */
function ordered(column: ColumnModel, operator: Ordering, value: unknown): Predicate {
  const order = textOrderOf(column);
  if (!order) return { kind: 'compare', column, operator, value };
  return matching(column, (sql, source) => {
    const text = sortedBy(sql.dialect, sql.column(source, column), order);
    return `${text} ${operator} ${sql.bind(sortedValue(sql.dialect, value as string, order))}`;
  });
}
