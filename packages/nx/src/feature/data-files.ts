import type { Column, Feature, Parent } from './feature.js';
import { ENUM_LENGTH } from './field-types.js';

export const keyOf = (field: Column | Parent): { camel: string; snake: string } =>
  'entity' in field ? { camel: `${field.name.camel}Id`, snake: `${field.name.snake}_id` } : field.name;

export const joinTableOf = ({ name }: Feature, link: Parent): string => `${name.snake}_${link.name.snake}`;

function columnOf({ name: { camel }, type, optional }: Column): string {
  const [nullable, property] = [
    optional ? ', nullable: true' : '',
    `${camel}!: ${type.typescript}${optional ? ' | null' : ''};`,
  ];
  if (type.orm === 'decimal')
    return `@DecimalColumn(12, 2${optional ? ', { nullable: true }' : ''}) ${property}`;
  const options = type.values
    ? `'varchar', length: ${ENUM_LENGTH}, enum: ${type.typescript}`
    : `'${type.orm}'`;
  return `@Column({ type: ${options}${nullable} }) ${property}`;
}

export function entity(feature: Feature): string {
  const { name, access, holder, columns, parents, links, softDelete, versioned, history } = feature;
  const enums = columns.flatMap(({ type: { typescript, values } }) =>
    values
      ? `export enum ${typescript} {\n${values.map((value) => `  ${value} = '${value}',\n`).join('')}}\n\n`
      : [],
  );
  const decorators = [
    `@Entity('${name.snake}')`,
    `@RowAccess(${holder ? `{ ${access}: '${holder.camel}' }` : "'shared'"})`,
    ...[...columns, ...parents]
      .filter(({ unique }) => unique)
      .map(
        (field) =>
          `@Unique([${[holder, keyOf(field)].flatMap((key) => (key ? `'${key.camel}'` : [])).join(', ')}])`,
      ),
    ...sortedTexts(feature).map((column) => `@SortIndex({ ${column.name.camel}: 'asc' })`),
    ...(history ? ['@KeepsHistory()'] : []),
  ];
  const lines = [
    ...columns.map(columnOf),
    ...parents.flatMap(({ name: { camel }, entity: parent, optional }) => [
      `@Column({ type: 'uuid'${optional ? ', nullable: true' : ''} }) ${camel}Id!: string${optional ? ' | null' : ''};`,
      `@ManyToOne(() => ${parent}) ${camel}!: Relation<${parent}>${optional ? ' | null' : ''};`,
    ]),
    ...links.map(
      (link) =>
        `@ManyToMany(() => ${link.entity}) @JoinTable({ name: '${joinTableOf(feature, link)}' }) ${link.name.camel}!: Relation<${link.entity}>[];`,
    ),
    ...(holder
      ? [`@SoftReference('${access === 'owner' ? 'user' : 'client'}') ${holder.camel}!: string;`]
      : []),
    ...(versioned ? ['@VersionColumn() version!: number;'] : []),
    ...(softDelete ? ['@DeleteDateColumn() deletedAt!: Date | null;'] : []),
  ];
  return `${enums.join('')}${decorators.join('\n')}
export class ${name.pascal} extends LysEntity {
  ${lines.join('\n  ')}
}`;
}

/** A sort orders text otherwise than `orderBy` does, and so needs an index of its own. */
export const sortedTexts = (feature: Feature): Column[] =>
  ordered(feature).filter(({ type }) => type.column.type === 'string');

export const searched = ({ columns }: Feature): Column[] =>
  columns.filter(({ type }) => type.graphql === 'String');

/** Each order costs an index, so a list begins with few. */
export const ordered = ({ columns }: Feature): Column[] =>
  columns.filter(({ type }) => type.hasOrder).slice(0, 3);

export function service(feature: Feature): string {
  const { pascal } = feature.name;
  const paths = searched(feature).map(({ name }) => `'${name.camel}'`);
  const search = `
  search(ctx: Context, text?: string): Query<${pascal}> {
    return this.query(ctx).contains([${paths.join(', ')}], text);
  }
`;
  return `@Injectable()
export class ${pascal}Service extends EntityService(${pascal}) {${paths.length > 0 ? search : ''}}`;
}

/** The names of its fixtures' classes, and their source. */
export function fixtures({ name, access, hasRoles, softDelete }: Feature): {
  classes: string[];
  source: string;
} {
  const { pascal, camel, plural, snake } = name;
  const rows = `/** Rows to load at boot in dev, each with an \`id\` of its own. */
export class ${pascal}Fixtures extends Fixtures(${pascal}, { environments: ['dev'] }) {
  rows(): Values<${pascal}>[] {
    return [];
  }
}`;
  if (!hasRoles || access === 'owner') return { classes: [`${pascal}Fixtures`], source: rows };
  const role = `${snake.toUpperCase()}_MANAGER_ROLE`;
  const webservices = [
    camel,
    `all${plural.pascal}`,
    ...['create', 'update', 'delete'].map((verb) => verb + pascal),
    ...(softDelete ? [`deleted${plural.pascal}`, `restore${pascal}`, `purge${pascal}`] : []),
  ];
  return {
    classes: [`${pascal}Roles`, `${pascal}RoleWebservices`],
    source: `export class ${pascal}Roles extends Fixtures(Role) {
  rows(): Values<Role>[] {
    return [{ id: '${role}', description: 'Manages ${plural.label}.'${access === 'shared' ? ', supervisorOnly: true' : ''} }];
  }
}

export class ${pascal}RoleWebservices extends RoleWebservices(
  { ${role}: [${webservices.map((each) => `'${each}'`).join(', ')}] },
  { dependsOn: () => [${pascal}Roles] },
) {}`,
  };
}
