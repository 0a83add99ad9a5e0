import type { GraphQLField, GraphQLObjectType } from 'graphql';
import type { ColumnKey, RelationKey } from '../../../data/model/base-entities.js';
import {
  type ColumnModel,
  type EntityModel,
  hasOrder,
  type RelationModel,
} from '../../../data/model/entity-model.js';
import { orderKey, type OrderKey } from '../../../data/query/order.js';
import { type ColumnPath, columnPath } from '../../../data/query/paths.js';
import { canMeasure, type Group, groupOf, isTime, PERIODS } from '../../../data/query/totals.js';
import { snakeCase } from '../../../runtime/names.js';

/** A column, or one reached through relations or an embedded object: `name`, `team.name`, `tags.name`. */
export type ListPath<E> =
  ColumnKey<E> | RelationKey<E> | 'code' | `${ColumnKey<E> | RelationKey<E>}.${string}`;

/** What a client may ask of a list. Each field opts in, and the caller's rules apply to each. */
export interface ListOptions<E> {
  /** The argument `filter` compares these. */
  readonly filter?: readonly ListPath<E>[];
  /** The argument `sort` takes several of these. A path may go through to-one relations. */
  readonly sort?: readonly ListPath<E>[];
  /** The field `aggregates` totals these numbers, and gives the least and the greatest of these dates. */
  readonly aggregate?: readonly ListPath<E>[];
  /** What `aggregates` groups by. With `aggregate`, the default is the entity's own columns in `filter`. */
  readonly groupBy?: readonly ListPath<E>[];
}

/** The fields of a filter at one level: an entity, or an object embedded in one. */
export interface FilterLevel {
  readonly model: EntityModel;
  readonly columns: Map<string, ColumnModel>;
  readonly levels: Map<string, FilterLevel & { readonly relation?: RelationModel }>;
}

/** One connection's options, with their names resolved. The maps go by the names of enum values. */
export interface List {
  readonly name: string;
  readonly node: GraphQLObjectType;
  readonly model: EntityModel;
  readonly filter: FilterLevel | undefined;
  readonly sorts: ReadonlyMap<string, OrderKey>;
  readonly groups: ReadonlyMap<string, Group>;
  readonly measured: readonly ColumnModel[];
  readonly hasTotals: boolean;
}

export const LIST_EXTENSION = 'lysList';
export const COMBINATORS = ['and', 'or', 'not'];

export function listOf({ extensions }: Pick<GraphQLField<unknown, unknown>, 'extensions'>): List | undefined {
  return extensions[LIST_EXTENSION] as List | undefined;
}

const enumNameOf = (path: string): string => snakeCase(path.replaceAll('.', '_')).toUpperCase();

export function readList(
  place: Pick<List, 'name' | 'node' | 'model'>,
  options: ListOptions<never>,
  complain: (text: string) => void,
): List {
  const { model } = place;
  const each = <T>(
    option: keyof ListOptions<never>,
    paths: readonly string[],
    read: (path: string, found: ColumnPath) => T[],
  ): T[] =>
    paths.flatMap((path) => {
      try {
        const found = columnPath(model, path);
        // A cursor, or a few questions, would give it away.
        if (found.column.unselected) throw new Error('It has select: false.');
        return read(path, found);
      } catch (error) {
        complain(`has ${path} in its ${option}. ${(error as Error).message}`);
        return [];
      }
    });

  const filter: FilterLevel = { model, columns: new Map(), levels: new Map() };
  const filtered = each('filter', options.filter ?? [], (path, found) => {
    addTo(filter, found);
    return [{ path, ...found }];
  });
  const hasTotals = !!(options.aggregate ?? options.groupBy);
  const usualGroups = filtered.filter(
    ({ relations, column }) => hasTotals && relations.length === 0 && hasOrder(column),
  );
  return {
    ...place,
    filter: filtered.length > 0 ? filter : undefined,
    sorts: new Map(
      each('sort', options.sort ?? [], (path) => [
        [enumNameOf(path), orderKey(model, path, false, true)] as const,
      ]),
    ),
    groups: new Map(
      each('groupBy', options.groupBy ?? usualGroups.map(({ path }) => path), (path, found) =>
        groupsOf(model, path, found),
      ),
    ),
    measured: each('aggregate', options.aggregate ?? [], (_path, { relations, column }) => {
      if (relations.length === 0 && canMeasure('max', column)) return [column];
      throw new Error(`It must be a number or a date of ${model.entity.name} itself.`);
    }),
    hasTotals,
  };
}

function addTo(root: FilterLevel, { relations, column }: ColumnPath): void {
  if (column.type === 'json') throw new Error('It is JSON, which the databases compare differently.');
  const steps = [...relations, ...(column.path?.slice(0, -1) ?? [])];
  let level = root;
  for (const step of steps) {
    const [name, relation] = typeof step === 'string' ? [step] : [step.property, step];
    const next = level.levels.get(name) ?? {
      model: relation?.target ?? level.model,
      relation,
      columns: new Map(),
      levels: new Map(),
    };
    level.levels.set(name, next);
    level = next;
  }
  const name =
    column === level.model.id && level.model.parametric ? 'code' : (column.path?.at(-1) ?? column.property);
  if (COMBINATORS.includes(name)) throw new Error('A filter has a field of that name already.');
  level.columns.set(name, column);
}

function groupsOf(model: EntityModel, path: string, { column }: ColumnPath): [string, Group][] {
  const periods = isTime(column)
    ? PERIODS.map((period): [string, Group] => [
        enumNameOf(`${path}.${period}`),
        groupOf(model, path, period),
      ])
    : [];
  // Few rows share an instant.
  return column.type === 'timestamp' ? periods : [[enumNameOf(path), groupOf(model, path)], ...periods];
}
