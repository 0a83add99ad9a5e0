/** How a type of field is written in each of a feature's files. */
export interface FieldType {
  /** Of the column, in a migration. */
  readonly column: Readonly<Record<string, unknown>>;
  /** TypeORM's name for it. */
  readonly orm: string;
  readonly typescript: string;
  readonly graphql: string;
  /** Two values for the spec, as source. Each comes back from the API as it went in. */
  readonly samples: readonly [string, string];
  readonly hasOrder: boolean;
  /** Of an enum, whose name is `typescript`. */
  readonly values?: readonly string[];
}

const type = (
  name: string,
  orm: string,
  typescript: string,
  graphql: string,
  ...samples: [string, string]
): FieldType => ({
  column: name === 'decimal' ? { type: name, precision: 12, scale: 2 } : { type: name },
  orm,
  typescript,
  graphql,
  samples,
  hasOrder: !['text', 'json', 'boolean'].includes(name),
});

export const FIELD_TYPES: ReadonlyMap<string, FieldType> = new Map([
  ['string', type('string', 'varchar', 'string', 'String', "'First'", "'Second'")],
  ['text', type('text', 'text', 'string', 'String', "'Some text'", "'Another text'")],
  ['integer', type('integer', 'integer', 'number', 'Int', '7', '8')],
  ['float', type('float', 'float', 'number', 'Float', '1.5', '2.5')],
  ['decimal', type('decimal', 'decimal', 'string', 'Decimal', "'19.90'", "'24.50'")],
  ['boolean', type('boolean', 'boolean', 'boolean', 'Boolean', 'true', 'false')],
  ['date', type('date', 'date', 'string', 'CalendarDate', "'2030-01-31'", "'2030-02-28'")],
  [
    'timestamp',
    type(
      'timestamp',
      'timestamp',
      'Date',
      'GraphQLISODateTime',
      "'2030-01-31T12:00:00.000Z'",
      "'2030-02-28T12:00:00.000Z'",
    ),
  ],
  ['json', type('json', 'json', 'object', 'Json', '{ a: 1 }', '{ a: 2 }')],
]);

export const ENUM_LENGTH = 50;

export function enumType(name: string, values: readonly string[]): FieldType {
  const usual = type('string', 'enum', name, name, `'${values[0]}'`, `'${values.at(-1)}'`);
  return { ...usual, column: { type: 'string', length: ENUM_LENGTH }, values };
}

export const ALIASES: ReadonlyMap<string, string> = new Map([
  ['int', 'integer'],
  ['bool', 'boolean'],
  ['datetime', 'timestamp'],
]);
