import type { Type } from '@nestjs/common';
import {
  getNamedType,
  getNullableType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  isEnumType,
  isInputObjectType,
  isListType,
  isRequiredArgument,
} from 'graphql';
import type { Declaration } from '../schema/webservices/declaration.js';
import { inputClassOf, propertyOf } from '../schema/webservices/input-classes.js';
import type { JsonSchema } from './tool.js';
import { validationLimits } from './validation-limits.js';

const SCALARS: Readonly<Record<string, JsonSchema>> = {
  String: { type: 'string' },
  Int: { type: 'integer' },
  Float: { type: 'number' },
  Boolean: { type: 'boolean' },
  ID: { type: 'string', description: 'An id, exactly as a result gave it.' },
  Decimal: { type: ['string', 'number'], description: 'A decimal number, such as "19.90".' },
  Date: { type: 'string', format: 'date' },
  DateTime: { type: 'string', format: 'date-time' },
};

type Input = GraphQLArgument | GraphQLInputField;

interface Place {
  /** The class whose properties the inputs are. */
  readonly owner: Type<object> | undefined;
  /** The input types above, so that one which holds itself ends. */
  readonly within: readonly string[];
}

/** The JSON Schema of a webservice's arguments, as one object. */
export function inputSchemaOf(declaration: Declaration, args: readonly GraphQLArgument[]): JsonSchema {
  return objectOf(args, { owner: inputClassOf(declaration), within: [] }, (name) =>
    inputClassOf(declaration, name),
  );
}

function objectOf(
  inputs: readonly Input[],
  place: Place,
  classOf?: (name: string) => Type<object> | undefined,
): JsonSchema {
  return {
    type: 'object',
    properties: Object.fromEntries(
      inputs.map((input) => [input.name, schemaOf(input, place, classOf?.(input.name))]),
    ),
    required: inputs.filter((input) => isRequiredArgument(input)).map(({ name }) => name),
    additionalProperties: false,
  };
}

function schemaOf(
  { name, type, description, defaultValue }: Input,
  place: Place,
  itsClass?: Type<object>,
): JsonSchema {
  const { owner, within } = place;
  const property = owner && propertyOf(owner, name);
  const isEnum = isEnumType(getNamedType(type));
  const limits = (each: boolean): JsonSchema => {
    const { enum: allowed, ...others } =
      owner && property ? validationLimits(owner, property.name, each) : {};
    // A validator sees an enum's values, and a caller gives their names.
    return allowed && !isEnum ? { enum: allowed, ...others } : others;
  };
  const schema = ofType(type, { owner: itsClass ?? property?.input, within }, limits(true));
  const words = [description, schema.description].filter(Boolean).join(' ');
  const hasPlainDefault = !isEnum && ['string', 'number', 'boolean'].includes(typeof defaultValue);
  return {
    ...schema,
    ...limits(false),
    ...(words && { description: words }),
    ...(hasPlainDefault && { default: defaultValue }),
  };
}

function ofType(
  wrapped: GraphQLInputType,
  { owner, within }: Place,
  itemLimits: JsonSchema = {},
): JsonSchema {
  const type = getNullableType(wrapped);
  if (isListType(type))
    return { type: 'array', items: { ...ofType(type.ofType, { owner, within }), ...itemLimits } };
  if (isEnumType(type)) return { type: 'string', enum: type.getValues().map(({ name }) => name) };

  const described = type.description ? { description: type.description } : {};
  if (!isInputObjectType(type)) return SCALARS[type.name] ?? described;
  if (within.includes(type.name)) return { type: 'object', description: `Another ${type.name}.` };
  return {
    ...objectOf(Object.values(type.getFields()), { owner, within: [...within, type.name] }),
    ...described,
  };
}
