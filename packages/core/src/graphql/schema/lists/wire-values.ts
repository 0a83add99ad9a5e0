import { type BuildSchemaOptions, GraphQLISODateTime, GraphQLTimestamp } from '@nestjs/graphql';
import {
  getNamedType,
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  type GraphQLLeafType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLScalarType,
  type GraphQLSchema,
  GraphQLString,
  isEnumType,
  isLeafType,
  isObjectType,
} from 'graphql';
import type { GivenWay } from '../../../runtime/gives-way.js';
import type { EntityModels } from '../../../data/entity-models.js';
import type { ColumnModel, ColumnType, EntityModel } from '../../../data/model/entity-model.js';
import { pascalCase } from '../../../runtime/names.js';
import { fromGlobalId, toGlobalId } from '../nodes/global-id.js';
import { ENTITY_EXTENSION } from '../nodes/node.js';
import { CalendarDate, Decimal, Json } from '../scalars.js';

const SCALARS: Readonly<Record<ColumnType, GraphQLScalarType>> = {
  uuid: GraphQLID,
  string: GraphQLString,
  text: GraphQLString,
  boolean: GraphQLBoolean,
  json: Json,
  integer: GraphQLInt,
  bigint: GraphQLFloat,
  float: GraphQLFloat,
  decimal: Decimal,
  date: CalendarDate,
  timestamp: GraphQLISODateTime,
};

/** How the values of columns look in one schema, so that a filter takes, and a total gives, what a node shows. */
export class WireValues {
  readonly #nodes = new Map<EntityModel, GraphQLObjectType[]>();

  constructor(
    private readonly draft: GraphQLSchema,
    models: EntityModels,
    private readonly givenWay: GivenWay,
    private readonly options: Pick<BuildSchemaOptions, 'dateScalarMode'>,
  ) {
    for (const type of Object.values(draft.getTypeMap()).filter(isObjectType)) {
      const model = models.find(type.extensions[ENTITY_EXTENSION]);
      if (model) this.#nodes.set(model, [...(this.#nodes.get(model) ?? []), type]);
    }
  }

  get nodes(): ReadonlyMap<EntityModel, readonly GraphQLObjectType[]> {
    return this.#nodes;
  }

  /** The name of a generated type, which gives way to one of the host's. */
  typeName(plain: string): string {
    return this.givenWay.nameOf('type', plain, `Lys${plain}`, !!this.draft.getType(plain));
  }

  /** The schema may have its own copy of a scalar. */
  scalar(type: ColumnType): GraphQLLeafType {
    const isNumeric = type === 'timestamp' && this.options.dateScalarMode === 'timestamp';
    const scalar = isNumeric ? GraphQLTimestamp : SCALARS[type];
    const own = this.draft.getType(scalar.name);
    return isLeafType(own) ? own : scalar;
  }

  typeOf(model: EntityModel, column: ColumnModel): GraphQLLeafType {
    const shown = (this.#nodes.get(model) ?? []).map((node) => typeAt(node, column)).find(isLeafType);
    return shown && (isEnumType(shown) || column.transformer) ? shown : this.scalar(column.type);
  }

  /** The value of a column, from a filter. */
  read(model: EntityModel, column: ColumnModel, value: unknown, path: string): unknown {
    const types = this.#idTypesOf(model, column);
    return types.length > 0
      ? fromGlobalId(
          value,
          types.map((type) => ({ type, parametric: false })),
          path,
        )
      : value;
  }

  /** A column's value inside JSON. */
  write(model: EntityModel, column: ColumnModel, value: unknown): unknown {
    const [idType] = this.#idTypesOf(model, column);
    const type = this.typeOf(model, column);
    if (value === null) return null;
    if (idType) return toGlobalId(idType, value as string);
    return (isEnumType(type) && type.getValues().find((each) => each.value === value)?.name) || value;
  }

  /** The conventional name comes first, as it does on a node. */
  #idTypesOf(model: EntityModel, column: ColumnModel): string[] {
    const { entityName, target } =
      column === model.id ? { entityName: model.name, target: model } : (column.reference ?? {});
    if (!entityName || target?.parametric) return [];
    const conventional = `${pascalCase(entityName)}Node`;
    const names = (target && this.#nodes.get(target)?.map(({ name }) => name)) ?? [conventional];
    return names.toSorted((a, b) => Number(b === conventional) - Number(a === conventional));
  }
}

function typeAt(
  node: GraphQLObjectType,
  { property, path = [property] }: ColumnModel,
): GraphQLNamedType | undefined {
  return path.reduce<GraphQLNamedType | undefined>(
    (type, step) => (isObjectType(type) ? getNamedType(type.getFields()[step]?.type) : undefined),
    node,
  );
}
