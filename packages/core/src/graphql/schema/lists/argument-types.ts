import {
  GraphQLBoolean,
  GraphQLEnumType,
  type GraphQLFieldConfigArgumentMap,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLLeafType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLNullableType,
  isEnumType,
} from 'graphql';
import { type ColumnModel, type EntityModel, isText } from '../../../data/model/entity-model.js';
import { pascalCase } from '../../../runtime/names.js';
import type { FilterLevel, List } from './list.js';
import type { WireValues } from './wire-values.js';

export const listType = <T extends GraphQLNullableType>(item: T): GraphQLList<GraphQLNonNull<T>> =>
  new GraphQLList(new GraphQLNonNull(item));

export const enumOf = (name: string, values: Iterable<string>): GraphQLEnumType =>
  new GraphQLEnumType({ name, values: Object.fromEntries([...values].map((value) => [value, {}])) });

/** The types of the arguments `filter` and `sort`. */
export class ArgumentTypes {
  readonly #comparisons = new Map<string, GraphQLInputObjectType>();
  #direction: GraphQLEnumType | undefined;

  constructor(private readonly wire: WireValues) {}

  of({ name, filter, sorts }: List): GraphQLFieldConfigArgumentMap {
    const args: GraphQLFieldConfigArgumentMap = {};
    if (filter) args.filter = { type: this.#filter(name, filter) };
    if (sorts.size === 0) return args;
    const direction = (this.#direction ??= enumOf(this.wire.typeName('SortDirection'), ['ASC', 'DESC']));
    const key = new GraphQLInputObjectType({
      name: this.wire.typeName(`${name}Sort`),
      fields: {
        field: { type: new GraphQLNonNull(enumOf(this.wire.typeName(`${name}SortField`), sorts.keys())) },
        direction: { type: direction, defaultValue: 'ASC' },
      },
    });
    return {
      ...args,
      sort: { type: listType(key), description: 'The first key decides, and the next breaks its ties.' },
    };
  }

  #filter(stem: string, { model, columns, levels }: FilterLevel): GraphQLInputObjectType {
    const fields: GraphQLInputFieldConfigMap = {};
    for (const [name, column] of columns) fields[name] = { type: this.#comparison(model, column) };
    for (const [name, level] of levels) {
      const type = this.#filter(stem + pascalCase(name), level);
      const quantified = (): GraphQLInputObjectType =>
        new GraphQLInputObjectType({
          name: this.wire.typeName(`${stem}${pascalCase(name)}ListFilter`),
          fields: { some: { type }, every: { type }, none: { type } },
        });
      fields[name] = { type: level.relation?.many ? quantified() : type };
    }
    const filter: GraphQLInputObjectType = new GraphQLInputObjectType({
      name: this.wire.typeName(`${stem}Filter`),
      fields: () => ({
        ...fields,
        and: { type: listType(filter) },
        or: { type: listType(filter) },
        not: { type: filter },
      }),
    });
    return filter;
  }

  #comparison(model: EntityModel, column: ColumnModel): GraphQLInputObjectType {
    const type = this.wire.typeOf(model, column);
    const isWhole = isEnumType(type) || type.name === 'ID' || type.name === 'Boolean';
    // What a transformer stores says nothing of a text's parts, or of its order.
    const isOpaque = !isWhole && type.name === 'String' && !!column.transformer && isText(column);
    const name = `${isOpaque ? 'Exact' : ''}${type.name}Filter`;
    const operators = ['eq', 'neq', ...(isWhole || isOpaque ? [] : orderingsOf(type))];
    const known =
      this.#comparisons.get(name) ??
      new GraphQLInputObjectType({
        name: this.wire.typeName(name),
        fields: {
          ...Object.fromEntries(operators.map((operator) => [operator, { type }])),
          ...{
            in: { type: listType(type) },
            notIn: { type: listType(type) },
            isNull: { type: GraphQLBoolean },
          },
        },
      });
    this.#comparisons.set(name, known);
    return known;
  }
}

function orderingsOf({ name }: GraphQLLeafType): string[] {
  return ['gt', 'gte', 'lt', 'lte', ...(name === 'String' ? ['contains', 'startsWith'] : [])];
}
