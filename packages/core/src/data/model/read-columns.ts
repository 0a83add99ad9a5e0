import { snakeCase } from '../../runtime/names.js';
import { SOFT_REFERENCE } from './column-decorators.js';
import { declaredOn, propertyMetadata, type TypeOrmStorage } from './declarations.js';
import type { ColumnModel, ColumnType, EntityModel, Reference } from './entity-model.js';

type Declaration = TypeOrmStorage['columns'][number];

const SPELLINGS: Record<ColumnType, unknown[]> = {
  uuid: ['uuid'],
  string: [String, 'varchar', 'enum', 'simple-enum'],
  text: ['text'],
  integer: [Number, 'int', 'integer'],
  bigint: ['bigint'],
  float: ['float', 'double', 'double precision'],
  boolean: [Boolean, 'boolean', 'bool'],
  decimal: ['decimal', 'numeric'],
  date: ['date'],
  timestamp: [Date, 'timestamp', 'timestamptz', 'datetime'],
  json: ['json', 'jsonb', 'simple-json'],
};
const HONOURED = new Set(
  'type name length precision scale nullable default enum unique primary comment'.split(' '),
);
// SQLite keeps a decimal as a scaled 64-bit integer.
const MAX_PRECISION = 18;

/** Reads TypeORM's column decorators, and refuses those that Lys would otherwise have to ignore. */
export function readColumns(
  model: EntityModel,
  models: ReadonlyMap<string, EntityModel>,
  problems: string[],
): void {
  for (const declaration of declaredOn(model, (storage) => storage.columns)) {
    const owner = declaration.target as { name: string };
    const complain = (text: string): undefined =>
      void problems.push(`Column ${owner.name}.${declaration.propertyName} ${text}`);
    const column = readColumn(declaration, complain);
    if (!column) continue;
    if (model.columns.has(column.property)) complain(`is declared twice in entity ${model.entity.name}.`);
    column.extension = model.extensions.find((extension) => extension === owner);
    if (column.extension && !column.nullable && column.default === undefined) {
      complain(
        `extends ${model.entity.name}, whose app never sets it. Make it nullable, or give it a default.`,
      );
    }
    const soft = propertyMetadata<Omit<Reference, 'target'>>(SOFT_REFERENCE, declaration);
    if (soft) column.reference = { ...soft, target: models.get(soft.entityName) };
    if (column.reference?.target?.parametric) complain('refers to a parametric entity. Use @ManyToOne.');
    model.columns.set(column.property, column);
  }
  const { length: hooks } = declaredOn(model, (storage) => [
    ...storage.embeddeds,
    ...storage.entityListeners,
  ]);
  if (hooks > 0) {
    problems.push(`Entity ${model.entity.name} has an embedded entity or a listener. Lys supports neither.`);
  }
}

function readColumn(
  { propertyName: property, options, mode }: Declaration,
  complain: (text: string) => undefined,
): ColumnModel | undefined {
  if (mode !== 'regular' || (options.primary && property !== 'id')) {
    return complain('is a key or a generated column. Lys already provides id, createdAt and updatedAt.');
  }
  const type = (Object.keys(SPELLINGS) as ColumnType[]).find((known) =>
    SPELLINGS[known].includes(options.type),
  );
  if (!type) {
    return complain(
      "needs a type that all databases have, as in @Column({ type: 'varchar' }): varchar, text, uuid, integer, " +
        'bigint, float, boolean, date, timestamp or json.',
    );
  }
  const ignored = Object.entries(options).filter(([key, value]) => value !== undefined && !HONOURED.has(key));
  if (ignored.length > 0)
    complain(`has the option ${ignored.map(([key]) => key).join(', ')}, which Lys does not support.`);
  if (typeof options.default === 'function') complain('has SQL as its default. Give a plain value.');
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
    property,
    name: options.name ?? snakeCase(property),
    type,
    length: options.length ? Number(options.length) : undefined,
    precision,
    scale,
    nullable: options.nullable ?? false,
    default: options.default as unknown,
    allowed: options.enum && Object.values(options.enum),
  };
}
