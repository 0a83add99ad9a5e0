import { ordered, searched } from './data-files.js';
import type { Column, Feature } from './feature.js';

function fieldOf({ name, type, optional }: Column, validators = ''): string {
  return `@Field(() => ${type.graphql}${optional ? ', { nullable: true }' : ''})${validators} ${name.camel}${optional ? '?' : '!'}: ${type.typescript};`;
}

export function node({ name, holder, columns, parents }: Feature): string {
  const lines = [
    ...columns.map((column) => fieldOf(column)),
    ...parents.map(
      ({ name: { camel }, entity, optional }) =>
        `@Field(() => ${entity}Node${optional ? ', { nullable: true }' : ''}) ${camel}${optional ? '?' : '!'}: ${entity}Node;`,
    ),
    ...(holder ? [`@Field(() => ID) ${holder.camel}!: string;`] : []),
    '@Field() mayUpdate!: boolean;',
    '@Field() mayDelete!: boolean;',
  ];
  return `@ObjectType()
export class ${name.pascal}Node extends EntityNode(${name.pascal}) {
  ${lines.join('\n  ')}
}`;
}

export function inputs({ name, access, columns, parents }: Feature): string {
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
export class Update${name.pascal}Input extends PartialType(${access === 'organization' ? `OmitType(Create${name.pascal}Input, ['clientId'])` : `Create${name.pascal}Input`}) {}`;
}

const LEVELS = { organization: 'ROLE, ORGANIZATION_ROLE', owner: 'OWNER', shared: 'ROLE' };

export function webservices(feature: Feature): string {
  const { name, access } = feature;
  const { pascal, camel, label, plural } = name;
  const readers = access === 'shared' ? 'accessLevels: [CONNECTED]' : 'accessLevels';
  const orders = ordered(feature).map((column) => `'${column.name.camel}'`);
  const searches = searched(feature).length > 0;
  return `const accessLevels = [${LEVELS[access]}];

@Resolver()
export class ${pascal}Webservices {
  constructor(private readonly service: ${pascal}Service) {}

  @LysGetter(${pascal}Node, { ${readers}, description: 'Gets one ${label}.' })
  ${camel}(@Ctx() ctx: Context, @IdArg() id: string): Promise<${pascal}> {
    return this.service.get(ctx, id);
  }

  @LysConnection(${pascal}Node, { ${readers}, ${orders.length > 0 ? `orderBy: [${orders.join(', ')}], ` : ''}description: 'Lists ${plural.label}.' })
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
  }
}`;
}
