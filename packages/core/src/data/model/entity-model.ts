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
  /** Declared with `type: 'enum'`, which a TypeORM application's database orders as its values are listed. */
  readonly isNativeEnum?: boolean;
  reference?: Reference;
  /** The class that adds it to another app's entity, if one does. */
  extension?: EntityClass;
  /** In an embedded object: the parts of `property`, which reads `address.city`. */
  readonly path?: readonly string[];
  /** Between the value that an entity holds and the one that is stored. */
  readonly transformer?: { to(value: unknown): unknown; from(value: unknown): unknown };
  /** `select: false`. */
  readonly unselected?: boolean;
}

export const isText = ({ type }: ColumnShape): boolean => type === 'string' || type === 'text';
export const isNumber = ({ type }: ColumnShape): boolean =>
  ['decimal', 'integer', 'bigint', 'float'].includes(type);

/** The order of text that people expect: a dictionary's, or that of an enum's values. */
export type TextOrder = 'dictionary' | readonly string[];

export function textOrderOf(column: ColumnModel): TextOrder | undefined {
  return isText(column) ? (column.allowed?.map(String) ?? 'dictionary') : undefined;
}

/** What kind of index a migration makes. Columns go by their names in the database. */
export interface IndexOptions {
  readonly unique?: boolean;
  /** SQL: only the rows that meet it are in the index. */
  readonly where?: string;
  readonly descending?: readonly string[];
  /** Text columns that are in a `sort`'s order: `'dictionary'`, or the values of their enum. */
  readonly sorted?: Readonly<Record<string, TextOrder>>;
  /** It holds the words of its one column, for a search. */
  readonly words?: boolean;
}

export interface IndexModel {
  readonly columns: readonly ColumnModel[];
  readonly options: IndexOptions;
  /** From `@SortIndex`. A query may name it, so the boot makes sure that it exists. */
  readonly isForSort?: boolean;
}

export interface CheckModel {
  readonly name?: string;
  /** With its columns' names in double quotes. */
  readonly condition: string;
}

export type ListenerEvent =
  'after-load' | `${'before' | 'after'}-${'insert' | 'update' | 'remove' | 'soft-remove' | 'recover'}`;

/** A method of the entity, or of the embedded object at `path`. */
export interface Listener {
  readonly path: readonly string[];
  readonly method: string;
  /** The class that has it, where that is an extension's, and so not the one that rows are made from. */
  readonly extension?: { readonly prototype: Fields };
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
  /** Of a many-to-many relation: the two steps through its join table. `from` and `to` then say nothing. */
  readonly through?: {
    readonly toLinks: RelationModel;
    readonly toTarget: RelationModel;
    /** It is the side that has `@JoinTable`. */
    readonly owns: boolean;
  };
}

/** A relation as links that each compare two columns. */
export function stepsOf(relation: RelationModel): readonly RelationModel[] {
  return relation.through ? [relation.through.toLinks, relation.through.toTarget] : [relation];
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
  /** By their path, such as `address`, outer ones first. */
  readonly embeddeds = new Map<string, new () => object>();
  readonly listeners = new Map<ListenerEvent, Listener[]>();
  readonly uniques: IndexModel[] = [];
  readonly indexes: IndexModel[] = [];
  readonly checks: CheckModel[] = [];
  deletedAt?: ColumnModel;
  version?: ColumnModel;
  /** To the entries of its history, if it keeps one. */
  history?: RelationModel;
  /** Of a join table or a history, which Lys declares by itself: the class that asked for it. */
  madeFor?: { readonly entity: EntityClass; readonly as: 'links' | 'history' };
  /** An entity holds exactly the values that are stored, so nothing is converted. */
  isPlain = true;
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

  /** The column of a property, or all those of an embedded object. */
  columnsAt(property: string): ColumnModel[] {
    return [...this.columns.values()].filter((column) => `${column.property}.`.startsWith(`${property}.`));
  }

  columnNamed(name: string): ColumnModel | undefined {
    return [...this.columns.values()].find((column) => column.name === name);
  }

  relation(property: string): RelationModel {
    const relation = this.relations.get(property);
    if (!relation) throw new Error(`Entity ${this.entity.name} has no relation ${property}.`);
    return relation;
  }
}
