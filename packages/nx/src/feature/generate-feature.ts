import { addApp } from '../app/generate-app.js';
import { addMigration } from '../migration/generate-migration.js';
import { GeneratorError } from '../workspace/generator-error.js';
import { type App, Host, importPath } from '../workspace/host.js';
import { Name } from '../workspace/names.js';
import type { Tree } from '../workspace/tree.js';
import { inputs, node, webservices } from './api-files.js';
import { entity, fixtures, service } from './data-files.js';
import { describeFeature, type Feature } from './feature.js';
import { migrationSteps } from './migration-steps.js';
import { spec } from './spec-file.js';
import { withImports } from './with-imports.js';

/** What `generateFeature` takes. */
export interface FeatureOptions {
  /** The entity, such as `Invoice`. */
  readonly name: string;
  /** Such as `number:string:unique,status:enum=DRAFT/SENT,payer:User:optional,tags:Tag:many`. Default: `name:string`. */
  readonly fields?: string;
  /** The app to put it in, which is made if need be. Default: the only one. */
  readonly app?: string;
  /** Whom a row belongs to: `organization` (the default), `owner` or `shared`. */
  readonly access?: string;
  /** Gives it a trash, with restore and purge. */
  readonly softDelete?: boolean;
  /** Refuses an edit of a stale version. */
  readonly versioned?: boolean;
  /** Records who changed what. */
  readonly history?: boolean;
  /** The host's folder. Default: the only one. */
  readonly directory?: string;
}

/** Adds an entity to an app, with its service, fixtures, node, inputs, webservices, migration and spec. */
export async function generateFeature(tree: Tree, options: FeatureOptions): Promise<void> {
  const host = Host.find(tree, options.directory);
  const name = Name.of(options.name, 'an entity');
  const twin = host
    .files('.entity.ts')
    .find((path) => new RegExp(`\\bclass ${name.pascal}\\b`).test(host.read(path)));
  if (twin) throw new GeneratorError(`${twin} has the entity ${name.pascal} already.`);
  const listing = `all${name.plural.pascal}`;
  const rival = host.files('.webservices.ts').find((path) => host.read(path).includes(` ${listing}(`));
  if (rival) throw new GeneratorError(`${rival} has the webservice ${listing} already. Choose another name.`);
  const app = chooseApp(host, options.app, name);
  const feature = describeFeature(host, app, name, options);
  const steps = migrationSteps(feature);

  const { classes, source } = fixtures(feature);
  const files = { entity, service, fixtures: () => source, node, inputs, webservices, spec };
  for (const [kind, write] of Object.entries(files))
    host.create(`${feature.stem}.${kind}.ts`, withImports(write(feature), importsFor(host, feature, kind)));

  const list = (key: string, className: string, kind: string): void =>
    host.list(app, key, className, `${feature.stem}.${kind}.ts`);
  if (source.includes('Fixtures(Role)'))
    host.list(app, 'requires', 'UserRoleModule', host.specifier('user-role'));
  for (const { requires } of [...feature.parents, ...feature.links])
    if (requires) host.list(app, 'requires', requires.name, requires.from);
  list('entities', name.pascal, 'entity');
  list('services', `${name.pascal}Service`, 'service');
  for (const className of classes) list('fixtures', className, 'fixtures');
  list('nodes', `${name.pascal}Node`, 'node');
  list('webservices', `${name.pascal}Webservices`, 'webservices');
  addMigration(
    host,
    app,
    Name.of(`create-${name.kebab}`.slice(0, 50).replace(/-$/, ''), 'a migration'),
    steps,
  );
  await host.save();
}

function chooseApp(host: Host, wanted: string | undefined, feature: Name): App {
  const { apps } = host;
  if (wanted) {
    const name = Name.of(wanted, 'an app');
    return apps.find((app) => app.name === wanted || app.name === name.kebab) ?? addApp(host, name);
  }
  if (apps.length > 1)
    throw new GeneratorError(
      `Choose the app with --app: ${apps.map(({ name }) => name).join(', ')}, or a new one.`,
    );
  return apps[0] ?? addApp(host, feature.plural);
}

function importsFor(
  host: Host,
  { name: { pascal }, columns, parents, links, stem }: Feature,
  kind: string,
): [string, string][] {
  const here = `${stem}.${kind}.ts`;
  const specifierOf = (from: string): string => (from.endsWith('.ts') ? importPath(here, from) : from);
  // Nest reads the class of a decorated parameter at run time, so it cannot be a mere type there.
  const context = kind === 'webservices' ? 'Context' : 'type Context';
  const own = {
    entity: [
      `${kind === 'webservices' ? 'type ' : ''}${pascal}`,
      ...columns.flatMap(({ type }) => (type.values ? type.typescript : [])),
    ].join(', '),
    inputs: `Create${pascal}Input, Update${pascal}Input`,
    node: `${pascal}Node`,
    service: `${pascal}Service`,
  };
  return [
    [
      host.specifier('core'),
      `CalendarDate, CONNECTED, ${context}, Ctx, Decimal, DecimalColumn, EntityNode, EntityService, Fixtures, HistoryField, IdArg, IdField, Json, KeepsHistory, ` +
        'LysConnection, LysCreation, LysDeletion, LysEdition, LysEntity, LysGetter, LysMutation, ORGANIZATION_ROLE, OWNER, type Query, ROLE, ' +
        'RowAccess, SoftReference, SortIndex, toGlobalId, type Values',
    ],
    [host.specifier('testing'), 'TestApp, type TestUser'],
    [host.specifier('user-role'), 'Role, RoleWebservices'],
    ['@nestjs/common', 'Injectable'],
    [
      '@nestjs/graphql',
      'Args, Field, Float, GraphQLISODateTime, ID, InputType, Int, ObjectType, OmitType, PartialType, registerEnumType, Resolver',
    ],
    ['class-validator', 'IsOptional, Length'],
    [
      'typeorm',
      'Column, DeleteDateColumn, Entity, JoinTable, ManyToMany, ManyToOne, type Relation, Unique, VersionColumn',
    ],
    [importPath(here, host.rootModule), 'AppModule'],
    ...[...parents, ...links]
      .filter(({ entity: other }) => other !== pascal)
      .flatMap(({ entity: other, from }): [string, string][] => [
        [specifierOf(from.entity), other],
        [specifierOf(from.node), `${other}Node`],
      ]),
    ...Object.entries(own).flatMap(([other, names]): [string, string][] =>
      other === kind ? [] : [[importPath(here, `${stem}.${other}.ts`), names]],
    ),
  ];
}
