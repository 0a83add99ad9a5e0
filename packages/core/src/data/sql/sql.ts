import type { Bind, Dialect, Statement } from './dialects/dialect.js';
import { toDatabase } from './dialects/dialects.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';

/** A table as one part of a statement names it. */
export interface Source {
  readonly model: EntityModel;
  readonly alias: string;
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
  isAdHoc = false;
  mayScan = false;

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

  column({ alias }: Source, { name }: Pick<ColumnModel, 'name'>): string {
    return `${alias}.${this.dialect.quote(name)}`;
  }

  /** Binds a value that has been checked against its column. */
  value(column: ColumnModel, value: unknown): string {
    return this.bind(toDatabase(this.dialect, column, value));
  }

  /** There must be a value. */
  isAmong(source: Source, column: ColumnModel, values: readonly unknown[]): string {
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

  statement(text: string): Statement {
    return { text, values: this.#values, isAdHoc: this.isAdHoc, mayScan: this.mayScan || this.isAdHoc };
  }
}
