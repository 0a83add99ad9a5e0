import type { ValueTransformer } from 'typeorm';
import { snakeCase } from '../../runtime/names.js';
import { SOFT_REFERENCE } from './column-decorators.js';
import { declaredBy, propertyMetadata, targetOf, type TypeOrmStorage } from './declarations.js';
import type { ColumnModel, ColumnType, EntityModel, Reference } from './entity-model.js';
import { readListeners } from './read-listeners.js';

type Declaration = TypeOrmStorage['columns'][number];
type Complain = (text: string) => undefined;

/** The entity itself, or an object that is embedded in it. */
interface Holder {
  readonly classes: readonly (new () => object)[];
  readonly path: readonly string[];
  /** Of its columns' names. */
  readonly prefix: string;
  /** The class whose property leads to it. */
  readonly owner?: unknown;
}

const SPELLINGS: Record<ColumnType, unknown[]> = {
  uuid: ['uuid'],
  string: [String, 'varchar', 'character varying', 'nvarchar', 'enum', 'simple-enum'],
  text: ['text', 'mediumtext', 'longtext'],
  integer: [Number, 'int', 'integer', 'int4', 'smallint', 'int2'],
  bigint: ['bigint', 'int8'],
  float: ['float', 'double', 'double precision', 'float8', 'real', 'float4'],
  boolean: [Boolean, 'boolean', 'bool'],
  decimal: ['decimal', 'numeric'],
  date: ['date'],
  timestamp: [
    Date,
    'timestamp',
    'timestamptz',
    'timestamp with time zone',
    'timestamp without time zone',
    'datetime',
  ],
  json: ['json', 'jsonb', 'simple-json'],
};
const HONOURED = new Set([
  'type',
  'name',
  'length',
  'precision',
  'scale',
  'nullable',
  'default',
  'enum',
  'unique',
  'primary',
  'comment',
  'transformer',
  'select',
]);
const REMEDIES: Readonly<Record<string, string>> = {
  array: "Use the type 'json', or a relation",
  update: 'Use @FieldRule({ write: NOBODY })',
  insert: 'Use @FieldRule({ write: NOBODY })',
  asExpression: 'Set the column in @BeforeInsert and @BeforeUpdate, or use a getter',
  onUpdate: 'Set the column in @BeforeUpdate',
  unsigned: "Use @Check('… >= 0')",
  collation: 'Remove it, and order the list with a sort',
};
/** The ways of declaring again what every row has. */
const STANDARD: Readonly<Record<string, Declaration['mode']>> = {
  createdAt: 'createDate',
  updatedAt: 'updateDate',
};
// SQLite keeps a decimal as a scaled 64-bit integer.
const MAX_PRECISION = 18;

/** Reads TypeORM's column decorators and listeners, and refuses what Lys would otherwise have to ignore. */
export function readColumns(
  model: EntityModel,
  models: ReadonlyMap<string, EntityModel>,
  problems: string[],
): void {
  readHolder(model, { classes: [model.entity, ...model.extensions], path: [], prefix: '' }, models, problems);
  readListeners(model);
  const isConverted = [...model.columns.values()].some(
    (each) => each.path ?? each.transformer ?? each.unselected,
  );
  model.isPlain = !isConverted && model.listeners.size === 0;
}

function readHolder(
  model: EntityModel,
  holder: Holder,
  models: ReadonlyMap<string, EntityModel>,
  problems: string[],
): void {
  const complaintOn =
    ({ target, propertyName }: { target: unknown; propertyName: string }): Complain =>
    (text) =>
      void problems.push(`Column ${(target as { name: string }).name}.${propertyName} ${text}`);

  for (const declaration of declaredBy(holder.classes, (storage) => storage.columns)) {
    const complain = complaintOn(declaration);
    if (holder.path.length === 0 && isStandardAgain(model, declaration)) continue;
    const column = readColumn(declaration, holder, complain);
    if (!column) continue;
    if (model.columns.has(column.property) || model.columnNamed(column.name))
      complain(`is declared twice in entity ${model.entity.name}.`);
    column.extension = model.extensions.find(
      (extension) => extension === (holder.owner ?? declaration.target),
    );
    if (column.extension && !column.nullable && column.default === undefined) {
      complain(
        `extends ${model.entity.name}, whose app never sets it. Make it nullable, or give it a default.`,
      );
    }
    const soft = propertyMetadata<Omit<Reference, 'target'>>(SOFT_REFERENCE, declaration);
    if (soft) column.reference = { ...soft, target: models.get(soft.entityName) };
    if (column.reference?.target?.parametric) complain('refers to a parametric entity. Use @ManyToOne.');
    model.columns.set(column.property, column);

    if (declaration.mode === 'regular') continue;
    const role = declaration.mode === 'version' ? 'version' : 'deletedAt';
    if (model[role] ?? column.path ?? column.transformer ?? column.unselected)
      complain(
        'is kept by Lys, so an entity has one at most: not embedded, selected, and with no transformer.',
      );
    if (role === 'deletedAt' && column.extension)
      complain(
        `would give ${model.entity.name} a trash, but its app does not expect its rows to be hidden. Use a column of your own, such as archivedAt.`,
      );
    model[role] = column;
  }

  for (const declaration of declaredBy(holder.classes, (storage) => storage.embeddeds)) {
    const { propertyName, prefix, isArray, target } = declaration;
    const embedded = targetOf(declaration) as new () => object;
    if (isArray || typeof embedded !== 'function') {
      complaintOn(declaration)("embeds a list, or no class. Use the type 'json', or a relation.");
      continue;
    }
    const path = [...holder.path, propertyName];
    const own =
      prefix === false || prefix === ''
        ? ''
        : `${snakeCase(typeof prefix === 'string' ? prefix : propertyName)}_`;
    model.embeddeds.set(path.join('.'), embedded);
    readHolder(
      model,
      {
        classes: [embedded],
        path,
        prefix: holder.prefix + own.replace(/_+$/, '_'),
        owner: holder.owner ?? target,
      },
      models,
      problems,
    );
  }
}

function isStandardAgain(
  model: EntityModel,
  { propertyName: property, options, mode }: Declaration,
): boolean {
  const known = model.columns.get(property);
  if (!known || (options.name ?? known.name) !== known.name) return false;
  return property === 'id' ? !!options.primary && options.type === known.type : STANDARD[property] === mode;
}

function readColumn(declaration: Declaration, holder: Holder, complain: Complain): ColumnModel | undefined {
  const { propertyName, mode } = declaration;
  const options = {
    ...(mode === 'deleteDate' && { type: 'timestamp', nullable: true }),
    ...(mode === 'version' && { type: 'integer', default: 1 }),
    ...declaration.options,
  };
  const path = [...holder.path, propertyName];
  if (mode === 'virtual-property')
    return complain('is computed in SQL. Use a getter, @AfterLoad, or @CountField on the node.');
  if (!['regular', 'deleteDate', 'version'].includes(mode) || (options.primary && path.join() !== 'id'))
    return complain(
      'is a key or a generated column. Remove it: Lys already provides id, createdAt and updatedAt.',
    );

  const type = (Object.keys(SPELLINGS) as ColumnType[]).find((known) =>
    SPELLINGS[known].includes(options.type),
  );
  if (!type) {
    return complain(
      "needs a type that all databases have, as in @Column({ type: 'varchar' }): varchar, text, uuid, integer, " +
        'bigint, float, boolean, date, timestamp or json.',
    );
  }
  for (const [key] of Object.entries(options).filter(
    ([key, value]) => value !== undefined && !HONOURED.has(key),
  ))
    complain(`has the option ${key}, which Lys does not support. ${REMEDIES[key] ?? 'Remove it'}.`);
  if (typeof options.default === 'function')
    complain('has SQL as its default. Give a plain value, or set the column in @BeforeInsert.');
  const { scale = 0 } = options;
  const precision = options.precision ?? 0;
  if (
    type === 'decimal' &&
    !(precision >= 1 && precision <= MAX_PRECISION && scale >= 0 && scale <= precision)
  ) {
    complain(
      `needs a precision from 1 to ${MAX_PRECISION} and a scale within it, as in @DecimalColumn(10, 2).`,
    );
  }
  return {
    property: path.join('.'),
    name: holder.prefix + (options.name ?? snakeCase(propertyName)),
    type,
    length: options.length ? Number(options.length) : undefined,
    precision,
    scale,
    nullable: options.nullable ?? false,
    default: options.default as unknown,
    allowed: options.enum && Object.values(options.enum),
    isNativeEnum: options.type === 'enum' || undefined,
    path: path.length > 1 ? path : undefined,
    transformer: options.transformer && chained([options.transformer].flat()),
    unselected: options.select === false || undefined,
  };
}

function chained(transformers: readonly ValueTransformer[]): ColumnModel['transformer'] {
  return {
    to: (value) => transformers.reduce((each, transformer) => transformer.to(each) as unknown, value),
    from: (value) =>
      transformers.reduceRight((each, transformer) => transformer.from(each) as unknown, value),
  };
}
