import { DEFAULT_LENGTH } from '../model/entity-model.js';
import { nameOfIndex } from '../sql/constraint-names.js';
import type { Dialect } from '../sql/dialects/dialect.js';
import { columnsIn, conditionFor, gistOf, withColumnNames } from '../sql/row-condition.js';
import { hiddenColumnName, sortedBy } from '../sql/sorted.js';
import type { RecordedIndex, RecordedTable } from './recorded-schema.js';

/** The SQL that makes and drops the indexes of one table. */
export class IndexStatements {
  constructor(
    private readonly dialect: Dialect,
    private readonly serverVersion: string,
    private readonly table: string,
    /** Without the index that is being made or dropped. */
    private readonly recorded: RecordedTable,
  ) {}

  create(index: RecordedIndex): string[] {
    const { dialect } = this;
    const { columns, options } = index;
    const [name, table] = [this.nameOf(index), dialect.quote(this.table)];
    const added = this.#ownHiddenColumns(index).map(
      ([hidden, type]) => `ALTER TABLE ${table} ADD COLUMN ${hidden} ${type}`,
    );
    if (options.words) {
      const [column = ''] = columns;
      const create = dialect.wordIndex?.create(
        name,
        table,
        dialect.quote(column),
        hiddenColumnName(column, 'words'),
      );
      return create ? [...added, create] : [];
    }
    const keys = columns.map(
      (column) => `${this.#keyOf(column, index)}${options.descending?.includes(column) ? ' DESC' : ''}`,
    );
    const where =
      options.where && dialect.indexesExpressions ? ` WHERE ${this.#conditionOf(options.where)}` : '';
    if (options.where && options.unique && !where) keys.push(hiddenColumnName(gistOf(options.where)));
    return [
      ...added,
      `CREATE ${options.unique ? 'UNIQUE ' : ''}INDEX ${name} ON ${table} (${keys.join(', ')})${where}`,
    ];
  }

  drop(index: RecordedIndex, ifExists = false): string[] {
    const { dialect } = this;
    if (index.options.words && !dialect.wordIndex) return [];
    const table = dialect.quote(this.table);
    const dropped = this.#ownHiddenColumns(index).map(
      ([hidden]) => `ALTER TABLE ${table} DROP COLUMN ${hidden}`,
    );
    return [dialect.dropIndex(`${ifExists ? 'IF EXISTS ' : ''}${this.nameOf(index)}`, table), ...dropped];
  }

  nameOf({ columns, options }: RecordedIndex): string {
    return this.dialect.quote(nameOfIndex(this.table, columns, options));
  }

  #keyOf(column: string, { options }: RecordedIndex): string {
    const { dialect } = this;
    const order = options.sorted?.[column];
    if (!order || (order === 'dictionary' && !dialect.indexesSortedText)) return dialect.quote(column);
    return dialect.indexesExpressions
      ? `(${sortedBy(dialect, dialect.quote(column), order)})`
      : hiddenColumnName(column, order);
  }

  #conditionOf(condition: string): string {
    return conditionFor(this.dialect, condition, (name) => this.recorded.columns.get(name));
  }

  /** Those that no other index has. */
  #ownHiddenColumns(index: RecordedIndex): [name: string, type: string][] {
    const others = this.recorded.indexes
      .flatMap((other) => this.#hiddenColumnsOf(other))
      .map(([name]) => name);
    return this.#hiddenColumnsOf(index).filter(([name]) => !others.includes(name));
  }

  #hiddenColumnsOf({ columns, options }: RecordedIndex): [name: string, type: string][] {
    const { dialect } = this;
    const { where, unique, sorted = {}, words } = options;
    const computed = (type: string, value: string): string =>
      `${type} GENERATED ALWAYS AS (${value}) VIRTUAL INVISIBLE`;
    const [first = ''] = columns;
    const ofWords = words && dialect.wordIndex?.hiddenColumn?.(dialect.quote(first));
    if (ofWords) return [[hiddenColumnName(first, 'words'), ofWords]];
    if (dialect.indexesExpressions) return [];
    const hidden = Object.entries(sorted).map(([column, order]): [string, string] => {
      const text =
        dialect.text.sortedColumn?.(
          this.recorded.columns.get(column)?.length ?? DEFAULT_LENGTH,
          this.serverVersion,
        ) ?? '';
      const type =
        order === 'dictionary'
          ? computed(text, dialect.quote(column))
          : computed('int', sortedBy(dialect, dialect.quote(column), order));
      return [hiddenColumnName(column, order), type];
    });
    // NULL is unlike every value, so a row that fails the condition conflicts with none.
    if (where && unique)
      hidden.push([
        hiddenColumnName(gistOf(where)),
        computed('tinyint', `CASE WHEN ${this.#conditionOf(where)} THEN 1 END`),
      ]);
    return hidden;
  }
}

export const isOn = (column: string, { columns, options }: RecordedIndex): boolean =>
  columns.includes(column) || columnsIn(options.where).includes(column);

/** An index once its columns have been given the names of `nameOf`. */
export function withNames(
  { columns, options }: RecordedIndex,
  nameOf: (name: string) => string | undefined,
): RecordedIndex {
  const { where, descending, sorted } = options;
  const rename = (name: string): string => nameOf(name) ?? name;
  return {
    columns: columns.map(rename),
    options: {
      ...options,
      where: where && withColumnNames(where, nameOf),
      descending: descending?.map(rename),
      sorted:
        sorted && Object.fromEntries(Object.entries(sorted).map(([name, order]) => [rename(name), order])),
    },
  };
}
