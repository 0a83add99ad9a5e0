import {
  GraphQLFloat,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  GraphQLInt,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
  type GraphQLResolveInfo,
} from 'graphql';
import type { Limits } from '../../../config/options.js';
import { tooComplex } from '../../../config/too-complex.js';
import type { ColumnModel, EntityModel, Fields } from '../../../data/model/entity-model.js';
import type { AnyTotal, TotalsRequest } from '../../../data/query/aggregate.js';
import { canMeasure, type Group, type Measure, MEASURES } from '../../../data/query/totals.js';
import { LysError } from '../../../errors/lys-error.js';
import { pascalCase } from '../../../runtime/names.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { enumOf, listType } from './argument-types.js';
import type { List } from './list.js';
import type { WireValues } from './wire-values.js';

/** What the value of a connection has for its field `aggregates`. */
export interface Totalled {
  readonly list?: List;
  readonly totals: (request: TotalsRequest, info: GraphQLResolveInfo) => Promise<AnyTotal[]>;
}

interface Arguments {
  readonly groupBy?: readonly string[] | null;
  readonly timeZone?: string | null;
}

const notOffered = (what: string): LysError => LysError.at(what, 'is not offered by this list');

/** The lists of a node share a connection type, so it has what any of them offers. Each refuses the rest. */
export function aggregatesField(
  wire: WireValues,
  lists: readonly List[],
  limits: Required<Limits>,
): GraphQLFieldConfigMap<Totalled, GraphqlContext> {
  const [{ node, model } = {}] = lists.filter(({ hasTotals }) => hasTotals);
  if (!node || !model) return {};
  const groups = new Set(lists.flatMap((list) => [...list.groups.keys()]));
  const measured = [...new Set(lists.flatMap((list) => list.measured))];
  const measures = MEASURES.flatMap((measure) => {
    const columns = measured.filter((column) => canMeasure(measure, column));
    if (columns.length === 0) return [];
    const fields = columns.map(
      (column) => [fieldNameOf(column), measureField(wire, model, measure, column)] as const,
    );
    const name = wire.typeName(`${node.name}${pascalCase(measure)}`);
    return [
      [
        measure,
        { type: new GraphQLNonNull(new GraphQLObjectType({ name, fields: Object.fromEntries(fields) })) },
      ] as const,
    ];
  });
  const total = new GraphQLObjectType<unknown, unknown>({
    name: wire.typeName(`${node.name}Aggregate`),
    fields: {
      key: {
        type: new GraphQLNonNull(wire.scalar('json')),
        description: 'What the rows of the group share, by field.',
      },
      count: { type: new GraphQLNonNull(GraphQLInt) },
      ...Object.fromEntries(measures),
    },
  });
  return {
    aggregates: {
      type: new GraphQLNonNull(listType(total)),
      description: 'Totals over all the rows that match: one for each group, or one in all.',
      args: {
        ...(groups.size > 0 && {
          groupBy: { type: listType(enumOf(wire.typeName(`${node.name}GroupBy`), groups)) },
        }),
        timeZone: {
          type: GraphQLString,
          description: 'In which a time has its day, such as Europe/Paris. Default UTC.',
        },
      },
      async resolve(connection, args: Arguments, { lys }, info) {
        const found = await resolveTotals(wire, connection.list, args, (request) =>
          connection.totals(request, info),
        );
        if ((lys.relatedRows += found.length) > limits.cost)
          throw tooComplex('The totals of this operation have too many groups', limits, 'cost');
        return found;
      },
    },
  };
}

async function resolveTotals(
  wire: WireValues,
  list: List | undefined,
  { groupBy, timeZone }: Arguments,
  load: (request: TotalsRequest) => Promise<AnyTotal[]>,
): Promise<AnyTotal[]> {
  if (!list?.hasTotals) throw notOffered('aggregates');
  const groups = (groupBy ?? []).map((name) => list.groups.get(name) ?? raise(notOffered(`groupBy ${name}`)));
  if (new Set(groups.map(({ name }) => name)).size < groups.length)
    throw LysError.at('groupBy', 'names a field twice');
  const measures = MEASURES.map(
    (measure) => [measure, list.measured.filter((column) => canMeasure(measure, column))] as const,
  );
  const totals = await load({ groups, timeZone: timeZone ?? undefined, ...Object.fromEntries(measures) });
  const shown = (key: Fields, { name, relations, column, period }: Group): unknown =>
    period ? key[name] : wire.write(relations.at(-1)?.target ?? list.model, column, key[name]);
  return totals.map((total) => ({
    ...total,
    key: Object.fromEntries(groups.map((group) => [group.name, shown(total.key, group)])),
  }));
}

const fieldNameOf = ({ property }: ColumnModel): string =>
  property.replace(/\.(.)/g, (_dot, letter: string) => letter.toUpperCase());

function measureField(
  wire: WireValues,
  model: EntityModel,
  measure: Measure,
  column: ColumnModel,
): GraphQLFieldConfig<Fields, unknown> {
  const own = wire.typeOf(model, column);
  // A sum may pass 32 bits, and an average is seldom whole.
  const type = own.name === 'Int' && (measure === 'sum' || measure === 'avg') ? GraphQLFloat : own;
  return {
    type: measure === 'sum' ? new GraphQLNonNull(type) : type,
    resolve: (values) =>
      column.property in values
        ? values[column.property]
        : raise(notOffered(`${measure} ${column.property}`)),
  };
}

function raise(error: Error): never {
  throw error;
}
