import type { Policy } from '../policy/policy.js';
import type { EntityClass } from './base-entities.js';

export type ColumnType =
  | 'uuid'
  | 'string'
  | 'text'
  | 'integer'
  | 'bigint'
  | 'float'
  | 'boolean'
  | 'decimal'
  | 'date'
  | 'timestamp'
  | 'json';

/** What a column holds, in terms that mean the same on every database. */
export interface ColumnShape {
  readonly type: ColumnType;
  /** Characters in a `string`. Default 255. */
  readonly length?: number;
  /** All the digits of a `decimal`, and those after its point. */
  readonly precision?: number;
  readonly scale?: number;
  readonly nullable?: boolean;
}

export const DEFAULT_LENGTH = 255;

/** MariaDB sorts by the first 1024 bytes only, so longer text has no order that the databases share. */
export function hasOrder({ type, length = DEFAULT_LENGTH }: ColumnShape): boolean {
  return type !== 'json' && type !== 'text' && length <= DEFAULT_LENGTH;
}

export interface Reference {
  readonly entityName: string;
  /** Undefined when the entity is not composed in this application. */
  readonly target: EntityModel | undefined;
  /** The app has said that the entity may be absent. */
  readonly external?: boolean;
  /** Set for the key of a relation, which a foreign key holds. */
  readonly foreignKey?: { readonly onDelete?: string };
}

export interface ColumnModel extends ColumnShape {
  readonly property: string;
  readonly name: string;
  readonly default?: unknown;
  readonly allowed?: readonly unknown[];
  reference?: Reference;
  /** The class that adds it to another app's entity, if one does. */
  extension?: EntityClass;
}

/** The rows of `target` whose `to` column equals the `from` column of a given row. */
export interface Link {
  readonly from: ColumnModel;
  readonly target: EntityModel;
  readonly to: ColumnModel;
}

export interface RelationModel extends Link {
  readonly property: string;
  readonly source: EntityModel;
  readonly many: boolean;
  readonly inheritsVisibility: boolean;
}

export type Fields = Record<string, unknown>;

/** A shallow copy that keeps the row's class, and so its getters. */
export function copyOf(row: Fields): Fields {
  return Object.assign(Object.create(Object.getPrototypeOf(row) as object) as Fields, row);
}

/** An entity as one application composes it, extensions included. */
export class EntityModel {
  readonly columns = new Map<string, ColumnModel>();
  readonly relations = new Map<string, RelationModel>();
  readonly uniques: ColumnModel[][] = [];
  /** Those that `@Index` declares, for `lys migrate generate`. */
  readonly indexes: ColumnModel[][] = [];
  /** Set once every model has its columns and relations. */
  policy!: Policy;

  constructor(
    readonly name: string,
    readonly entity: EntityClass,
    readonly extensions: readonly EntityClass[],
    readonly parametric: boolean,
  ) {}

  get id(): ColumnModel {
    return this.column('id');
  }

  /** For messages: `product_category` reads `product category`. */
  get label(): string {
    return this.name.replace(/^lys_/, '').replaceAll('_', ' ');
  }

  column(property: string): ColumnModel {
    const column = this.columns.get(property);
    if (!column) throw new Error(`Entity ${this.entity.name} has no column ${property}.`);
    return column;
  }

  relation(property: string): RelationModel {
    const relation = this.relations.get(property);
    if (!relation) throw new Error(`Entity ${this.entity.name} has no relation ${property}.`);
    return relation;
  }
}
