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

/** The rows of `target` whose `to` column equals the `from` column of a row of `source`. */
export interface RelationModel {
  readonly property: string;
  readonly source: EntityModel;
  readonly target: EntityModel;
  readonly from: ColumnModel;
  readonly to: ColumnModel;
  readonly many: boolean;
  readonly inheritsVisibility: boolean;
}

export interface AccessModel {
  shared?: boolean;
  organization?: ColumnModel;
  sharedWhenNull?: boolean;
  owner?: ColumnModel;
  via?: RelationModel;
  enrols?: RelationModel;
  /** Relations of other entities that bring rows of this one into a client. */
  readonly enrolledBy: RelationModel[];
}

export type Fields = Record<string, unknown>;

/** An entity as one application composes it, extensions included. */
export class EntityModel {
  readonly columns = new Map<string, ColumnModel>();
  readonly relations = new Map<string, RelationModel>();
  readonly uniques: ColumnModel[][] = [];
  /** Those that `@Index` declares, for `lys migrate generate`. */
  readonly indexes: ColumnModel[][] = [];
  readonly access: AccessModel = { enrolledBy: [] };

  constructor(
    readonly name: string,
    readonly entity: EntityClass,
    readonly extensions: readonly EntityClass[],
    readonly parametric: boolean,
  ) {}

  get id(): ColumnModel {
    return this.column('id');
  }

  /** Whether it has rows that every caller reads, directly or through its parents. */
  get readByAll(): boolean {
    const { shared, sharedWhenNull, via } = this.access;
    return !!(shared || sharedWhenNull || via?.target.readByAll);
  }

  /** For messages: `product_category` reads `product category`. */
  get label(): string {
    return this.name.replaceAll('_', ' ');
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
