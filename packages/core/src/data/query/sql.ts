import type { Bind, Dialect, Statement } from '../sql/dialects/dialect.js';
import { toDatabase } from '../sql/dialects/dialects.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';

/** A table as one part of a statement names it. */
export interface Source {
  readonly model: EntityModel;
  readonly alias: string;
}

export const ALWAYS = '1 = 1';
export const NEVER = '1 = 0';

// Each term is wrapped, so that no OR inside it can reach the terms beside it.
export const allOf = (terms: readonly string[]): string => join(terms, 'AND', ALWAYS);
export const anyOf = (terms: readonly string[]): string => join(terms, 'OR', NEVER);

function join(terms: readonly string[], operator: string, neutral: string): string {
  const kept = terms.filter((term) => term !== neutral);
  return kept.length > 1 ? `(${kept.join(`) ${operator} (`)})` : (kept[0] ?? neutral);
}

/**
 * Writes one statement. Values are always bound, so the text depends on the statement's shape alone and
 * is prepared once. Parts must be written in the order in which they stand, since `?` has no number.
 */
export class Sql {
  readonly #values: unknown[] = [];
  #aliases = 0;
  /** A column whose equality is written as a range of one value, to steer the choice of index. */
  asRange: string | undefined;

  constructor(readonly dialect: Dialect) {}

  readonly bind: Bind = (value) => this.dialect.placeholder(this.#values.push(value));

  /** MariaDB allows no alias in DELETE, so a statement's own table goes by its name. */
  root(model: EntityModel): Source {
    return { model, alias: this.dialect.quote(model.name) };
  }

  nested(model: EntityModel): Source {
    return { model, alias: `_${++this.#aliases}` };
  }

  from({ model, alias }: Source): string {
    const table = this.dialect.quote(model.name);
    return alias === table ? table : `${table} ${alias}`;
  }

  column({ alias }: Source, { name }: ColumnModel): string {
    return `${alias}.${this.dialect.quote(name)}`;
  }

  /** Binds a value that has been checked against its column. */
  value(column: ColumnModel, value: unknown): string {
    return this.bind(toDatabase(this.dialect, column, value));
  }

  isAmong(source: Source, column: ColumnModel, values: readonly unknown[]): string {
    if (values.length === 0) return NEVER;
    // Only a plain equality lets an index that starts with this column give the order too.
    if (values.length === 1) {
      const [name, bound] = [this.column(source, column), (): string => this.value(column, values[0])];
      return name === this.asRange
        ? `${name} >= ${bound()} AND ${name} <= ${bound()}`
        : `${name} = ${bound()}`;
    }
    const converted = values.map((value) => toDatabase(this.dialect, column, value));
    return this.dialect.isAmong(this.column(source, column), converted, this.bind);
  }

  /** Whether some row of another table has `to` equal to this row's `from`, and meets a condition. */
  exists(
    source: Source,
    { from, target, to }: { from: ColumnModel; target: EntityModel; to: ColumnModel },
    condition: (other: Source) => string,
  ): string {
    const other = this.nested(target);
    const link = `${this.column(other, to)} = ${this.column(source, from)}`;
    return `EXISTS (SELECT 1 FROM ${this.from(other)} WHERE ${allOf([link, condition(other)])})`;
  }

  statement(text: string): Statement {
    return { text, values: this.#values };
  }
}
