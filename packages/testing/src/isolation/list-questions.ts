import { toGlobalId } from '@lys/core';
import {
  type ColumnModel,
  type EntityModel,
  type FilterLevel,
  type List,
  listOf,
  pascalCase,
  valueIn,
} from '@lys/core/internal';
import {
  type FieldNode,
  getNamedType,
  type GraphQLInputObjectType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isEnumType,
  isObjectType,
  type OperationDefinitionNode,
  parse,
  print,
} from 'graphql';
import type { Field } from './document.js';
import type { Operation } from './report.js';
import type { Held } from './tenants.js';

/** One thing to ask of a list: an argument with its value, or a total. */
interface Ask {
  readonly argument?: readonly [name: 'filter' | 'sort', value: unknown];
  readonly selection: string;
}

const ROWS = 'edges { cursor node { id } } pageInfo { totalCount }';

/** Asks each list, those on nodes too, for each filter, sort and total that it offers. */
export class ListQuestions {
  readonly #asked = new Set<List>();

  /** A filter tries one value from each group of `rows`: hidden values, hidden rows, visible ones. */
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly rows: readonly (readonly Held[])[],
  ) {}

  /** For the lists that a query selects, each reached as the query reaches it. */
  within({ query, variables }: Operation): Operation[] {
    const { selectionSet, variableDefinitions = [] } = parse(query).definitions[0] as OperationDefinitionNode;
    const operations: Operation[] = [];
    const walk = (
      parent: GraphQLNamedType | null | undefined,
      node: FieldNode,
      above: readonly string[],
    ): void => {
      const field = isObjectType(parent) ? parent.getFields()[node.name.value] : undefined;
      const list = field && listOf(field);
      const call = (...more: string[]): string => {
        const args = [...(node.arguments ?? []).map(print), ...more];
        return node.name.value + (args.length > 0 ? `(${args.join(', ')})` : '');
      };
      // A list on a node is the same wherever that node is.
      const asks =
        field && list && (above.length === 0 || !this.#asked.has(list)) ? this.#asksOf(field, list) : [];
      if (list) this.#asked.add(list);
      for (const { argument: [name, value] = [], selection } of asks) {
        const body = [...above, call(...(name ? [`${name}: $asked`] : []))].reduceRight(
          (inner, outer) => `${outer} { ${inner} }`,
          selection,
        );
        const used = variableDefinitions.filter(({ variable }) =>
          new RegExp(`\\$${variable.name.value}\\b`).test(body),
        );
        const type = field?.args.find((each) => each.name === name)?.type;
        const declared = [...used.map(print), ...(type ? [`$asked: ${String(type)}`] : [])];
        operations.push({
          query: `query${declared.length > 0 ? ` (${declared.join(', ')})` : ''} { ${body} }`,
          variables: { ...variables, ...(name && { asked: value }) },
        });
      }
      for (const inner of node.selectionSet?.selections ?? [])
        walk(getNamedType(field?.type), inner as FieldNode, [...above, call()]);
    };
    walk(this.schema.getQueryType(), selectionSet.selections[0] as FieldNode, []);
    return operations;
  }

  #asksOf(field: Field, { filter, sorts, groups, hasTotals, measured }: List): Ask[] {
    const type = getNamedType(
      field.args.find(({ name }) => name === 'filter')?.type,
    ) as GraphQLInputObjectType;
    const totals = hasTotals ? totalsOf(field, measured) : '';
    return [
      ...(filter ? this.#filtersOf(filter, type) : []).map((value): Ask => ({
        argument: ['filter', value],
        selection: ROWS,
      })),
      ...[...sorts.keys()].flatMap((key) =>
        ['ASC', 'DESC'].map((direction): Ask => ({
          argument: ['sort', [{ field: key, direction }]],
          selection: ROWS,
        })),
      ),
      ...(hasTotals ? ['', ...[...groups.keys()].map((key) => `(groupBy: [${key}])`)] : []).map(
        (grouping) => ({
          selection: `aggregates${grouping} { ${totals} }`,
        }),
      ),
    ];
  }

  #filtersOf({ model, columns, levels }: FilterLevel, type: GraphQLInputObjectType): object[] {
    const typeOf = (outer: GraphQLInputObjectType, name: string): GraphQLInputObjectType =>
      getNamedType(outer.getFields()[name]?.type) as GraphQLInputObjectType;
    const own = [...columns].flatMap(([name, column]) => {
      const values = this.#valuesOf(model, column, typeOf(typeOf(type, name), 'eq'));
      return [{ isNull: false }, ...values.map((eq) => ({ eq }))].map((comparison) => ({
        [name]: comparison,
      }));
    });
    const nested = [...levels].flatMap(([name, level]) => {
      if (!level.relation?.many)
        return this.#filtersOf(level, typeOf(type, name)).map((inner) => ({ [name]: inner }));
      const inner = this.#filtersOf(level, typeOf(typeOf(type, name), 'some'));
      return [...inner.map((some) => ({ some })), { every: inner.at(-1) }, { none: {} }].map((each) => ({
        [name]: each,
      }));
    });
    return [...own, ...nested];
  }

  #valuesOf(model: EntityModel, column: ColumnModel, type: GraphQLNamedType): unknown[] {
    if (isEnumType(type)) return type.getValues().map(({ name }) => name);
    const valuesIn = (rows: readonly Held[]): unknown[] =>
      rows.filter((each) => each.model === model).map(({ row }) => valueIn(row, column) ?? null);
    const held = this.rows.flatMap((rows) =>
      valuesIn(rows)
        .filter((value) => value !== null)
        .slice(0, 1),
    );
    const table = column === model.id ? model.name : column.reference?.entityName;
    const written = held.map((value) =>
      type.name === 'ID' && table
        ? toGlobalId(`${pascalCase(table)}Node`, value as string)
        : (JSON.parse(JSON.stringify(value)) as unknown),
    );
    return [...new Set(written)];
  }
}

/** Every total that this list offers. Its type may have more, for another list of the same node. */
function totalsOf({ type }: Field, measured: readonly ColumnModel[]): string {
  const fieldsOf = (each: GraphQLNamedType | undefined): Field[] =>
    isObjectType(each) ? Object.values(each.getFields()) : [];
  const total = fieldsOf(getNamedType(type)).find(({ name }) => name === 'aggregates');
  const names = measured.map(({ property }) => property.replaceAll('.', '').toLowerCase());
  const selected = fieldsOf(getNamedType(total?.type)).flatMap(({ name, type: inner }) => {
    if (!isObjectType(getNamedType(inner))) return name;
    const columns = fieldsOf(getNamedType(inner)).filter((column) =>
      names.includes(column.name.toLowerCase()),
    );
    return columns.length > 0 ? `${name} { ${columns.map((column) => column.name).join(' ')} }` : [];
  });
  return selected.join(' ');
}
