import {
  defaultFieldResolver,
  type FieldNode,
  getNullableType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { Context } from '../../../access/context.js';
import type { Row } from '../../../data/model/base-entities.js';
import type { Fields, RelationModel } from '../../../data/model/entity-model.js';
import { type Reading, relatedRows, theOne } from '../../../data/query/relation-loader.js';
import type { Store } from '../../../data/store.js';
import type { LysLogger } from '../../../runtime/lys-logger.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { CONNECTION_EXTENSION } from '../lists/connection-types.js';
import { joinedAnswer } from './joined-fields.js';
import type { NeededColumns } from './needed-columns.js';

type Field = GraphQLField<unknown, GraphqlContext>;
type Rows = readonly object[];
/** Rows that were loaded ahead, by the row that leads to them. */
type Loaded = Map<object, Rows>;

/** A selected field that must not be null, and the like below it. With no relation, it is an edge's `node`. */
interface Need {
  readonly label: string;
  readonly field: Field;
  readonly relation?: RelationModel;
  readonly reading?: Reading;
  readonly below: readonly Need[];
}

/**
 * One hidden row behind a non-null relation would fail a whole list. So a list loads such relations ahead,
 * with the statement that they would have cost anyway, and leaves out the items that it could not show.
 */
export class RequiredRelations {
  readonly #relations = new Map<Field, RelationModel | undefined>();
  readonly #needs = new WeakMap<readonly FieldNode[], readonly Need[]>();
  readonly #warned = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly needed: NeededColumns,
    private readonly logger: LysLogger,
  ) {}

  add(field: Field, relation: RelationModel): void {
    this.#relations.set(field, relation);
  }

  /** What a list has loaded for this row, if one has. */
  loadedFor(ctx: Context, relation: RelationModel, row: Fields): Rows | undefined {
    const loaded = ctx.loaders.get(relation) as Loaded | undefined;
    const rows = loaded?.get(row);
    // A subscription's context lasts, and must not hold its events.
    loaded?.delete(row);
    return rows;
  }

  guardLists(types: readonly GraphQLObjectType[]): void {
    for (const type of types) {
      for (const field of Object.values(type.getFields()) as Field[]) {
        const list = getNullableType(field.type);
        const item = isListType(list) && isNonNullType(list.ofType) && list.ofType.ofType;
        if (!isObjectType(item)) continue;
        const fields = Object.values(item.getFields()) as Field[];
        if (type.extensions[CONNECTION_EXTENSION] && field.name === 'edges')
          this.#relations.set(item.getFields().node as Field, undefined);
        if (fields.some((each) => this.#relations.has(each))) this.guard(field, item);
      }
    }
  }

  private guard(field: Field, item: GraphQLObjectType): void {
    const resolve = field.resolve ?? defaultFieldResolver;
    field.resolve = (source, args, context, info) => {
      const value = resolve(source, args, context, info);
      let needs = this.#needs.get(info.fieldNodes);
      if (!needs) this.#needs.set(info.fieldNodes, (needs = this.needsOf(item, info.fieldNodes, info)));
      if (needs.length === 0) return value;
      return Promise.resolve(value).then(async (items: unknown) => {
        if (!Array.isArray(items) || !items.every(isRow)) return items;
        const lacking = await this.lacking(context.lys.contextAt(info), items, needs);
        return lacking.size > 0 ? items.filter((each) => !lacking.has(each)) : items;
      });
    };
  }

  private needsOf(type: GraphQLObjectType, nodes: readonly FieldNode[], info: GraphQLResolveInfo): Need[] {
    // After transformSchema, the served type is a copy, and fragments are matched against that.
    const served = (info.schema.getType(type.name) ?? type) as GraphQLObjectType;
    const selected = collectSubfields(info.schema, info.fragments, info.variableValues, served, nodes);
    return [...selected.values()].flatMap((fieldNodes) => {
      const field = type.getFields()[fieldNodes[0]?.name.value ?? ''] as Field;
      if (!this.#relations.has(field)) return [];
      const relation = this.#relations.get(field);
      const below = this.needsOf(getNullableType(field.type) as GraphQLObjectType, fieldNodes, info);
      const mayLack = below.length > 0 || relation?.source.policy.mayHideTarget(relation);
      const reading = relation && this.needed.readingOf(info, relation);
      return mayLack ? { label: `${type.name}.${field.name}`, field, relation, reading, below } : [];
    });
  }

  private async lacking(
    ctx: Context,
    items: readonly Fields[],
    needs: readonly Need[],
  ): Promise<Set<object>> {
    const lacking = new Set<object>();
    const check = async (need: Need): Promise<void> => {
      const { label, relation, below } = need;
      const targets = relation
        ? await this.load(ctx, relation, items, need)
        : items.map(({ node }) => node as Fields);
      const lackingBelow =
        below.length > 0 && (await this.lacking(ctx, [...new Set(targets.filter(isRow))], below));
      for (const [index, target] of targets.entries()) {
        if (!target) this.warn(label, ctx);
        if (!target || (lackingBelow && lackingBelow.has(target))) lacking.add(items[index] as object);
      }
    };
    await Promise.all(needs.map(check));
    for (const { relation } of lacking.size > 0 ? needs : [])
      for (const item of lacking) (relation && (ctx.loaders.get(relation) as Loaded))?.delete(item);
    return lacking;
  }

  private async load(
    ctx: Context,
    relation: RelationModel,
    rows: readonly Fields[],
    { field, reading }: Need,
  ): Promise<(Fields | undefined)[]> {
    const only = (targets: readonly Row[] | undefined): Fields | undefined =>
      (theOne(relation, targets) ?? undefined) as Fields | undefined;
    const joined = rows.map((row) => joinedAnswer<Row[]>(ctx, field, row));
    if (!joined.includes(undefined)) return joined.map(only);

    const found = await Promise.all(rows.map((row) => relatedRows(this.store, ctx, relation, row, reading)));
    let loaded = ctx.loaders.get(relation) as Loaded | undefined;
    if (!loaded) ctx.loaders.set(relation, (loaded = new Map()));
    return found.map((targets, index) => {
      loaded.set(rows[index] as object, targets);
      return only(targets);
    });
  }

  private warn(field: string, { requestId }: Context): void {
    if (this.#warned.has(field)) return;
    this.#warned.add(field);
    this.logger.warn(
      'A list left out a row, because the caller may not read what a non-null field leads to. Make the field nullable, or run lys doctor',
      { field, requestId },
    );
  }
}

function isRow(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !('then' in value) && !(value instanceof Error);
}
