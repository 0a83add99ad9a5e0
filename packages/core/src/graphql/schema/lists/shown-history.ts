import {
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  isLeafType,
  isObjectType,
} from 'graphql';
import type { Context } from '../../../access/context.js';
import type { HistoryEntry } from '../../../data/history/history-entry.js';
import type { EntityModel, Fields, RelationModel } from '../../../data/model/entity-model.js';
import { ALWAYS } from '../../../data/policy/predicate.js';
import { relatedRows } from '../../../data/query/relation-loader.js';
import type { Store } from '../../../data/store.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { hasMiddleware, isRenamed } from '../nodes/field-middleware.js';
import { RELATED_EXTENSION, type RelatedDeclaration } from './field-decorators.js';

/** The part of a history that says no more than a node does. */
export class ShownHistory {
  /** The columns and relations that the node shows whole: with no resolver, guard or middleware of its own. */
  readonly fields: readonly string[];
  /** By their keys, the to-one relations that the node shows without those. */
  readonly #keyless: ReadonlyMap<string, RelationModel>;

  constructor(
    private readonly store: Store,
    node: GraphQLObjectType,
    model: EntityModel,
  ) {
    const typeAt = (path: readonly string[]): GraphQLNamedType | undefined =>
      path.reduce<GraphQLNamedType | undefined>((type, step) => {
        const field = isObjectType(type)
          ? (type.getFields()[step] as GraphQLField<Fields, GraphqlContext> | undefined)
          : undefined;
        return field && showsWhole(type as GraphQLObjectType, field, model)
          ? getNamedType(field.type)
          : undefined;
      }, node);
    // An object type over a JSON column may show only a part of it.
    const columns = [...model.columns.values()]
      .filter(({ property, path }) => isLeafType(typeAt(path ?? [property])))
      .map(({ property }) => property);
    const relations = [...model.relations.values()].filter(({ property }) => typeAt([property]));
    const keyless = relations.filter(({ from }) => from.reference && !columns.includes(from.property));
    this.#keyless = new Map(keyless.map((relation) => [relation.from.property, relation]));
    this.fields = [
      ...columns,
      ...this.#keyless.keys(),
      ...relations.flatMap(({ property, through }) => (through ? property : [])),
    ];
  }

  /** Empties each key that the relation would read as null for this caller. */
  async mask(ctx: Context, row: Fields, entries: readonly HistoryEntry[]): Promise<void> {
    const check = async (entry: HistoryEntry, side: 'before' | 'after'): Promise<void> => {
      const relation = this.#keyless.get(entry.field ?? '');
      if (!relation || relation.target.policy.rows('read', ctx.viewer) === ALWAYS) return;
      const found = await relatedRows(this.store, ctx, relation, {
        ...row,
        [relation.from.property]: entry[side],
      });
      if (found.length === 0) entry[`${side}Json`] = null;
    };
    await Promise.all(entries.flatMap((entry) => [check(entry, 'before'), check(entry, 'after')]));
  }
}

function showsWhole(
  type: GraphQLObjectType,
  field: GraphQLField<Fields, GraphqlContext>,
  model: EntityModel,
): boolean {
  const declared = (field.extensions[RELATED_EXTENSION] as (() => RelatedDeclaration) | undefined)?.();
  const isPart =
    declared &&
    (declared.kind !== 'connection' || (declared.where ?? (declared.relation ?? field.name) !== field.name));
  return !isPart && !hasMiddleware(field) && !isRenamed(type, model, field.name);
}
