import type { IndexOptions } from '../model/entity-model.js';
import { kindOfIndex } from '../sql/constraint-names.js';
import { gistOf } from '../sql/row-condition.js';
import type { ColumnDefinition } from './migration.js';

/** What a migration did, as its row in `lys_migration` stores it. */
export type SchemaChange = { readonly table: string } & (
  | { readonly kind: 'column'; readonly column: string; readonly definition: ColumnDefinition | null }
  | { readonly kind: 'rename'; readonly column: string; readonly to: string }
  | {
      readonly kind: 'unique' | 'index';
      readonly columns: readonly string[];
      readonly present: boolean;
      readonly options?: IndexOptions;
    }
  | { readonly kind: 'check'; readonly condition: string; readonly present: boolean }
  | { readonly kind: 'drop-table' }
  | UnbuiltIndex
);

/** An index that is still to be built, without which its migration counts as pending. */
export interface UnbuiltIndex {
  readonly kind: 'unbuilt';
  readonly table: string;
  /** Quoted. */
  readonly name: string;
  readonly unique: boolean;
  readonly create: string;
}

export interface RecordedIndex {
  readonly columns: readonly string[];
  readonly options: IndexOptions;
}

export interface RecordedTable {
  readonly columns: Map<string, ColumnDefinition>;
  /** Unique ones too. */
  indexes: RecordedIndex[];
  checks: string[];
}

export const sameColumns = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((column) => b.includes(column));

/** The order of a unique index's columns does not change what it refuses. */
export function sameIndex(a: RecordedIndex, b: RecordedIndex): boolean {
  if (!a.options.unique !== !b.options.unique || kindOfIndex(a.options) !== kindOfIndex(b.options))
    return false;
  return a.options.unique ? sameColumns(a.columns, b.columns) : a.columns.join() === b.columns.join();
}

export const sameCheck = (a: string, b: string): boolean => gistOf(a) === gistOf(b);

/** The schema as migrations described it. SQLite itself remembers no length or scale. */
export class RecordedSchema {
  readonly #tables = new Map<string, RecordedTable>();

  constructor(changes: readonly SchemaChange[]) {
    for (const change of changes) this.apply(change);
  }

  table(name: string): RecordedTable {
    const table = this.#tables.get(name) ?? {
      columns: new Map<string, ColumnDefinition>(),
      indexes: [],
      checks: [],
    };
    this.#tables.set(name, table);
    return table;
  }

  column(table: string, name: string): ColumnDefinition {
    const column = this.table(table).columns.get(name);
    if (!column) throw new Error(`No migration has created the column ${table}.${name}.`);
    return column;
  }

  apply(change: SchemaChange): void {
    const table = this.table(change.table);
    switch (change.kind) {
      case 'drop-table':
        return void this.#tables.delete(change.table);
      case 'column':
        return void (change.definition
          ? table.columns.set(change.column, change.definition)
          : table.columns.delete(change.column));
      case 'unique':
      case 'index': {
        const index = {
          columns: change.columns,
          options: { ...change.options, unique: change.kind === 'unique' },
        };
        table.indexes = table.indexes.filter((other) => !sameIndex(index, other));
        return void (change.present && table.indexes.push(index));
      }
      case 'check':
        table.checks = table.checks.filter((other) => !sameCheck(change.condition, other));
        return void (change.present && table.checks.push(change.condition));
      case 'rename': {
        const definition = table.columns.get(change.column);
        table.columns.delete(change.column);
        if (definition) table.columns.set(change.to, definition);
      }
    }
  }
}
