import {
  type FieldNode,
  getNamedType,
  type GraphQLField,
  type GraphQLFieldResolver,
  GraphQLObjectType,
  type GraphQLResolveInfo,
} from 'graphql';
import { Context } from '../../../access/context.js';
import type { HistoryEntry } from '../../../data/history/history-entry.js';
import type { Row } from '../../../data/model/base-entities.js';
import type { EntityModel, Fields, RelationModel } from '../../../data/model/entity-model.js';
import { all, ALWAYS, among, any, isNull, type Predicate } from '../../../data/policy/predicate.js';
import { Joiner } from '../../../data/query/joined.js';
import { type Order, orderById, reversed } from '../../../data/query/order.js';
import { type Page, type Paging, paging } from '../../../data/query/page.js';
import { type Narrowing, RelatedLists } from '../../../data/query/related-lists.js';
import { whereCondition } from '../../../data/query/where.js';
import type { Store } from '../../../data/store.js';
import { pascalCase } from '../../../runtime/names.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { ENTITY_EXTENSION } from '../nodes/node.js';
import { RELATED_EXTENSION, type RelatedDeclaration } from './field-decorators.js';
import { historyEntryType } from './history-types.js';
import type { ListArguments, Lists, ServedList } from './lists.js';
import { ShownHistory } from './shown-history.js';
import { keepingArguments, type Operation } from '../../execution/readers.js';
import { joinedAnswer, type JoinedFields } from '../nodes/joined-fields.js';
import { pageJoin } from './page-join.js';
import type { NeededColumns } from '../nodes/needed-columns.js';
import { type ConnectionLoaders, RelatedConnection } from './related-connection.js';

type Field = GraphQLField<Fields, GraphqlContext>;
type Resolve = GraphQLFieldResolver<Fields, GraphqlContext>;

/** The rows behind a connection on a node. */
interface Source {
  readonly relation: RelationModel;
  readonly filter: (ctx: Context) => Predicate;
  readonly order: Order;
  readonly list?: ServedList;
  readonly history?: ShownHistory;
}

/** The connections, counts and histories that nodes declare. It gives them their types before the schema is walked. */
export class RelatedFields {
  readonly #resolvers = new Map<Field, Resolve>();
  readonly #relations = new Map<Field, RelationModel>();
  #historyEntry: GraphQLObjectType | undefined;

  constructor(
    private readonly store: Store,
    private readonly lists: Lists,
    private readonly needed: NeededColumns,
    private readonly joins: JoinedFields,
    problems: string[],
  ) {
    for (const [model, nodes] of lists.wire.nodes) {
      for (const node of nodes) {
        for (const field of Object.values(node.getFields()) as Field[]) {
          const declaration = (
            field.extensions[RELATED_EXTENSION] as (() => RelatedDeclaration) | undefined
          )?.();
          const complain = (text: string): undefined =>
            void problems.push(`Field ${node.name}.${field.name} ${text}`);
          if (!declaration) continue;
          const resolve =
            declaration.kind === 'history'
              ? this.#history(node, model, field, complain)
              : this.#related(node, model, field, declaration, complain);
          this.#resolvers.set(field, resolve ?? (() => null));
        }
      }
    }
  }

  resolverOf(field: Field): Resolve | undefined {
    return this.#resolvers.get(field);
  }

  /** Of a count or a connection. */
  relationOf(field: Field): RelationModel | undefined {
    return this.#relations.get(field);
  }

  #related(
    owner: GraphQLObjectType,
    model: EntityModel,
    field: Field,
    declaration: RelatedDeclaration,
    complain: (text: string) => undefined,
  ): Resolve | undefined {
    const { kind, relation: property = field.name, where = {} } = declaration;
    const relation = model.relations.get(property);
    if (!relation?.many)
      return complain(`needs a to-many relation, but ${model.entity.name} has none named ${property}.`);
    const { target } = relation;
    const filter = ({ viewer }: Context): Predicate => whereCondition(target, viewer, where);
    try {
      filter(Context.anonymous());
    } catch (error) {
      return complain(`has a wrong where. ${(error as Error).message}`);
    }
    this.#relations.set(field, relation);
    if (kind === 'count') {
      this.joins.declare(field, {
        make: (ctx) => Joiner.of(this.store, ctx, relation, { filter: filter(ctx) })?.count(),
      });
      return (row, _args, { lys }, info) => {
        const ctx = lys.contextAt(info);
        return (
          joinedAnswer(ctx, field, row) ??
          shared(ctx, field, info, () =>
            new RelatedLists(this.store, ctx, relation, { filter: filter(ctx) }).counts(),
          )(row)
        );
      };
    }
    const node = getNamedType(field.type) as GraphQLObjectType;
    if (this.store.models.find(node.extensions[ENTITY_EXTENSION]) !== target)
      return complain(`must name a node of ${target.entity.name}.`);
    const list = this.lists.declare(
      { name: owner.name + pascalCase(field.name), node, model: target },
      declaration,
      complain,
    );
    return this.#connection(field, node, { relation, filter, order: orderById(target), list });
  }

  #history(
    owner: GraphQLObjectType,
    model: EntityModel,
    field: Field,
    complain: (text: string) => undefined,
  ): Resolve | undefined {
    const { history: relation } = model;
    if (!relation) return complain(`shows a history, but ${model.entity.name} has no @KeepsHistory().`);
    const column = relation.target.column('field');
    const history = new ShownHistory(this.store, owner, model);
    const shown = any(isNull(column), among(column, history.fields));
    this.#historyEntry ??= historyEntryType(this.lists.wire, this.store.models);
    return this.#connection(field, this.#historyEntry, {
      relation,
      history,
      filter: () => shown,
      order: reversed(orderById(relation.target)),
    });
  }

  #connection(
    field: Field,
    node: GraphQLObjectType,
    { relation, filter, order, list, history }: Source,
  ): Resolve {
    const config = this.lists.fieldOf(node, field.name, list);
    const { type, args, extensions } = new GraphQLObjectType({
      name: 'Draft',
      fields: { config },
    }).getFields().config as Field;
    Object.assign(field, { type, args, extensions: { ...field.extensions, ...extensions } });

    const { store, needed } = this;
    const { target } = relation;
    const readingOf = (ctx: Context, given: ListArguments, operation: Operation): [Narrowing, Paging] => {
      const asked = list?.refinementOf(given, ctx.viewer) ?? {};
      return [
        {
          filter: all(filter(ctx), asked.filter ?? ALWAYS),
          needed: history ? undefined : needed.of(operation, target),
          isAdHoc: asked.isAdHoc,
        },
        paging(target, asked.order ?? order, given, store.limits, needed.looksAhead(operation, target)),
      ];
    };
    if (!history) this.joins.declare(field, pageJoin(store, field, relation, readingOf));

    const listsOf = (ctx: Context, given: ListArguments, info: GraphQLResolveInfo): ConnectionLoaders => {
      const [narrowing, pagesToRead] = readingOf(ctx, given, info);
      const lists = new RelatedLists(store, ctx, relation, narrowing);
      const pages = lists.pages(pagesToRead);
      const masked = async (row: Fields): Promise<Page<Row>> => {
        const page = await pages(row);
        await history?.mask(ctx, row, page.rows as HistoryEntry[]);
        return page;
      };
      return {
        list,
        pages: history ? masked : pages,
        counts: lists.counts(),
        totals: (request, inner) => shared(ctx, lists, inner, () => lists.totals(request)),
      };
    };
    return keepingArguments<Resolve>((row, given: ListArguments, { lys }, info) => {
      // A row in the trash, which only a query for it shows, has its history with it.
      const ctx = history ? lys.contextAt(info).withDeleted : lys.contextAt(info);
      return new RelatedConnection(
        row,
        shared(ctx, field, info, () => listsOf(ctx, given, info)),
        joinedAnswer(ctx, info.fieldNodes[0], row),
      );
    });
  }
}

/** What all the rows that have a field at one place of an operation share, and so one statement. */
function shared<T>(ctx: Context, owner: object, { fieldNodes }: GraphQLResolveInfo, make: () => T): T {
  let byPlace = ctx.loaders.get(owner) as Map<FieldNode | undefined, T> | undefined;
  if (!byPlace) ctx.loaders.set(owner, (byPlace = new Map()));
  let known = byPlace.get(fieldNodes[0]);
  if (!known) byPlace.set(fieldNodes[0], (known = make()));
  return known;
}
