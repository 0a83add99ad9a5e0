import { getMetadataArgsStorage } from 'typeorm';
import { columnsIn } from '../sql/row-condition.js';
import { declaredOn, declaredWithin, type TypeOrmStorage } from './declarations.js';
import { type EntityModel, isText } from './entity-model.js';

type Declared = { readonly target: unknown };
type Finder = readonly [what: string, remedy: string, find: (storage: TypeOrmStorage) => readonly Declared[]];

const having = <T extends Declared>(records: readonly T[], has: (record: T) => unknown): T[] =>
  records.filter(has);

const FINDERS: readonly Finder[] = [
  ['@Exclusion', "Create it with a migration's sql", ({ exclusions }) => exclusions],
  ['@ForeignKey', 'Use @ManyToOne', ({ foreignKeys }) => foreignKeys],
  ['@RelationId', 'Declare the key as a column, or load the relation', ({ relationIds }) => relationIds],
  ['@Tree', 'Use @ManyToOne, and a recursive query in database.report', ({ trees }) => trees],
  [
    '@TableInheritance',
    'Give each kind an entity of its own',
    ({ inheritances }) => inheritances as Declared[],
  ],
  [
    '@Generated',
    'Set the column in @BeforeInsert, or with database.nextNumber',
    ({ generations }) => having(generations, ({ propertyName }) => propertyName !== 'id'),
  ],
  [
    'orderBy on @Entity',
    "Order the service's query",
    ({ tables }) => having(tables, ({ orderBy }) => orderBy),
  ],
  [
    'schema, database or engine on @Entity',
    "Its table is in the application's own database",
    ({ tables }) => having(tables, ({ schema, database, engine }) => schema ?? database ?? engine),
  ],
  [
    'the kind of a fulltext, spatial or typed @Index',
    'For words, use @WordIndex',
    ({ indices }) => having(indices, ({ fulltext, spatial, type }) => fulltext || spatial || type),
  ],
  [
    'deferrable',
    'A constraint is checked at each statement',
    ({ uniques, relations }) => [
      ...having(uniques, ({ deferrable }) => deferrable),
      ...having(relations, ({ options }) => options.deferrable),
    ],
  ],
  [
    'orphanedRowAction or persistence on a relation',
    'Write the related rows themselves',
    ({ relations }) =>
      having(relations, ({ options }) => options.orphanedRowAction ?? options.persistence === false),
  ],
  [
    'createForeignKeyConstraints: false',
    'Use @SoftReference',
    ({ relations }) => having(relations, ({ options }) => options.createForeignKeyConstraints === false),
  ],
  [
    "onDelete: 'DEFAULT'",
    "Use 'CASCADE' or 'SET NULL'",
    ({ relations }) => having(relations, ({ options }) => options.onDelete === 'DEFAULT'),
  ],
  [
    'referencedColumnName',
    "A relation holds the other row's id",
    ({ joinColumns }) =>
      having(joinColumns, ({ referencedColumnName = 'id' }) => referencedColumnName !== 'id'),
  ],
];

/** Warnings for the declarations that have no effect, but that an application may boot with. */
export function notHonoured(model: EntityModel): string[] {
  const found = FINDERS.filter(([, , find]) => declaredWithin(model, find).length > 0);
  const listened = getMetadataArgsStorage().entitySubscribers.map(({ target }) => ({
    target: listenedToBy(target),
  }));
  if (declaredOn(model, () => listened).length > 0)
    found.push(['an @EventSubscriber', "Use the entity's listeners, or @OnEvent", () => []]);
  return [
    ...found.map(
      ([what, remedy]) => `Entity ${model.entity.name} has ${what}, which Lys does not apply. ${remedy}.`,
    ),
    ...strangersIn(model).map(
      (name) =>
        `Entity ${model.entity.name} has a check or a partial index that names "${name}", which is none of its columns.`,
    ),
    ...splitKeysIn(model),
    ...numericEnumsIn(model),
  ];
}

/** TypeORM names a column after its property, so there the relation and the property share one. */
function splitKeysIn(model: EntityModel): string[] {
  return declaredOn(model, ({ joinColumns }) => joinColumns).flatMap(({ propertyName, name = '' }) => {
    const [column, key] = [model.columns.get(name), model.relations.get(propertyName)?.from];
    if (!column || !key || column === key) return [];
    return (
      `Relation ${model.entity.name}.${propertyName} does not have ${name} as its key, since that property is the column ${column.name}. ` +
      `To make them one, write @JoinColumn({ name: '${column.name}' }).`
    );
  });
}

function numericEnumsIn({ entity, columns }: EntityModel): string[] {
  return [...columns.values()]
    .filter((column) => isText(column) && column.allowed?.some((value) => typeof value === 'number'))
    .map(
      ({ property }) =>
        `Column ${entity.name}.${property} holds text, and its enum has numbers. Give it type: 'integer'.`,
    );
}

function strangersIn(model: EntityModel): string[] {
  const indexes = [...model.uniques, ...model.indexes].map(({ options }) => options.where);
  const conditions = [...model.checks.map(({ condition }) => condition), ...indexes];
  return conditions.flatMap(columnsIn).filter((name) => !model.columnNamed(name));
}

function listenedToBy(subscriber: unknown): unknown {
  try {
    return (subscriber as { prototype: { listenTo?: () => unknown } }).prototype.listenTo?.();
  } catch {
    // It needs an instance to say, and may well be for the host's own TypeORM connection.
    return undefined;
  }
}
