import { keyOf, ordered, searched } from './data-files.js';
import { type Column, type Feature, inputOf } from './feature.js';

function fieldOf({ name, type, optional }: Column, validators = ''): string {
  return `@Field(() => ${type.graphql}${optional ? ', { nullable: true }' : ''})${validators} ${name.camel}${optional ? '?' : '!'}: ${type.typescript};`;
}

export function node({
  name,
  holder,
  columns,
  parents,
  links,
  softDelete,
  versioned,
  history,
}: Feature): string {
  const enums = columns.flatMap(({ type }) =>
    type.values ? `registerEnumType(${type.typescript}, { name: '${type.typescript}' });\n\n` : [],
  );
  const lines = [
    ...columns.map((column) => fieldOf(column)),
    // With Relation, the class is not read as the file loads, and so two nodes can import each other.
    ...parents.map(({ name: { camel }, entity, optional, mayBeHidden }) => {
      const isNullable = optional || mayBeHidden;
      return `@Field(() => ${entity}Node${isNullable ? ', { nullable: true }' : ''}) ${camel}${isNullable ? '?' : '!'}: Relation<${entity}Node>;`;
    }),
    ...links.map(
      ({ name: { camel }, entity }) => `@Field(() => [${entity}Node]) ${camel}!: ${entity}Node[];`,
    ),
    ...(holder ? [`@Field(() => ID) ${holder.camel}!: string;`] : []),
    ...(versioned ? ['@Field(() => Int) version!: number;'] : []),
    ...(softDelete ? ['@Field(() => GraphQLISODateTime, { nullable: true }) deletedAt?: Date;'] : []),
    ...(history ? ['@HistoryField() history!: unknown;'] : []),
    '@Field() mayUpdate!: boolean;',
    '@Field() mayDelete!: boolean;',
  ];
  return `${enums.join('')}@ObjectType()
export class ${name.pascal}Node extends EntityNode(${name.pascal}) {
  ${lines.join('\n  ')}
}`;
}

export function inputs({ name, access, columns, parents, links, versioned }: Feature): string {
  const lines = [
    ...columns.map((column) =>
      fieldOf(
        column,
        column.type.orm === 'varchar' ? `${column.optional ? ' @IsOptional()' : ''} @Length(1, 255)` : '',
      ),
    ),
    ...parents.map(
      ({ name: { camel }, entity, optional }) =>
        `@IdField(() => ${entity}Node${optional ? ', { nullable: true }' : ''}) ${camel}Id${optional ? '?' : '!'}: string;`,
    ),
    ...links.map(
      (link) =>
        `@IdField(() => ${link.entity}Node, { list: true, nullable: true }) ${inputOf(link)}?: string[];`,
    ),
    ...(access === 'organization'
      ? [
          `@IdField('ClientNode', { nullable: true, description: "Defaults to the caller's client." })\n  clientId?: string;`,
        ]
      : []),
  ];
  return `@InputType()
export class Create${name.pascal}Input {
  ${lines.join('\n  ')}
}

@InputType()
export class Update${name.pascal}Input extends PartialType(${access === 'organization' ? `OmitType(Create${name.pascal}Input, ['clientId'])` : `Create${name.pascal}Input`}) {${versioned ? VERSION_INPUT : ''}}`;
}

const VERSION_INPUT = `
  @Field(() => Int, { nullable: true, description: 'The version that was edited. A stale one gives CONFLICT.' })
  version?: number;
`;

const LEVELS = { organization: 'ROLE, ORGANIZATION_ROLE', owner: 'OWNER', shared: 'ROLE' };

/** What a client may filter, sort and total. */
function listOptions(feature: Feature): string {
  const { columns, parents, links } = feature;
  const names = (fields: readonly Column[]): string[] => fields.map(({ name }) => name.camel);
  const options = {
    filter: [
      ...names(columns.filter(({ type }) => type.orm !== 'json')),
      ...parents.map((parent) => keyOf(parent).camel),
      ...links.map(({ name }) => `${name.camel}.id`),
      'createdAt',
    ],
    sort: [...names(ordered(feature)), 'createdAt'],
    aggregate: names(columns.filter(({ type }) => ['integer', 'float', 'decimal'].includes(type.orm))),
    orderBy: names(ordered(feature)),
  };
  return Object.entries(options)
    .map(([option, paths]) =>
      paths.length > 0 ? `${option}: [${paths.map((path) => `'${path}'`).join(', ')}], ` : '',
    )
    .join('');
}

function trash({ name: { pascal, label, plural } }: Feature): string {
  return `

  @LysConnection(${pascal}Node, { accessLevels, sort: ['deletedAt'], description: 'Lists the ${plural.label} in the trash.' })
  deleted${plural.pascal}(@Ctx() ctx: Context): Query<${pascal}> {
    return this.service.query(ctx).onlyDeleted();
  }

  @LysMutation(() => ${pascal}Node, { accessLevels, description: 'Takes one ${label} out of the trash.' })
  restore${pascal}(@Ctx() ctx: Context, @IdArg('id', () => ${pascal}Node) id: string): Promise<${pascal}> {
    return this.service.query(ctx).restore(id);
  }

  @LysDeletion(${pascal}Node, { accessLevels, description: 'Deletes one ${label} in the trash for good.' })
  purge${pascal}(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.service.query(ctx).onlyDeleted().purge(id);
  }`;
}

export function webservices(feature: Feature): string {
  const { name, access } = feature;
  const { pascal, camel, label, plural } = name;
  const readers = access === 'shared' ? 'accessLevels: [CONNECTED]' : 'accessLevels';
  const searches = searched(feature).length > 0;
  return `const accessLevels = [${LEVELS[access]}];

@Resolver()
export class ${pascal}Webservices {
  constructor(private readonly service: ${pascal}Service) {}

  @LysGetter(${pascal}Node, { ${readers}, description: 'Gets one ${label}.' })
  ${camel}(@Ctx() ctx: Context, @IdArg() id: string): Promise<${pascal}> {
    return this.service.get(ctx, id);
  }

  @LysConnection(${pascal}Node, { ${readers}, ${listOptions(feature)}description: 'Lists ${plural.label}.' })
  all${plural.pascal}(@Ctx() ctx: Context${searches ? ", @Args('search', { nullable: true }) search?: string" : ''}): Query<${pascal}> {
    return this.service.${searches ? 'search(ctx, search)' : 'query(ctx)'};
  }

  @LysCreation(${pascal}Node, { accessLevels, description: 'Creates one ${label}.' })
  create${pascal}(@Ctx() ctx: Context, @Args('inputs') inputs: Create${pascal}Input): Promise<${pascal}> {
    return this.service.create(ctx, inputs);
  }

  @LysEdition(${pascal}Node, { accessLevels, description: 'Changes the given fields of one ${label}.' })
  update${pascal}(@Ctx() ctx: Context, @IdArg() id: string, @Args('inputs') inputs: Update${pascal}Input): Promise<${pascal}> {
    return this.service.update(ctx, id, inputs);
  }

  @LysDeletion(${pascal}Node, { accessLevels, description: 'Deletes one ${label}.' })
  delete${pascal}(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.service.delete(ctx, id);
  }${feature.softDelete ? trash(feature) : ''}
}`;
}
