import type { MigrationStep } from '../migration/generate-migration.js';
import { GeneratorError } from '../workspace/generator-error.js';
import { joinTableOf, keyOf, ordered, sortedTexts } from './data-files.js';
import type { Column, Feature, Parent } from './feature.js';

// PostgreSQL cuts a longer name.
const MAX_NAME_LENGTH = 63;

/** The tables and the indexes that the feature's entity declares or implies. */
export function migrationSteps(feature: Feature): MigrationStep[] {
  const { name, holder, columns, parents, links, softDelete, history } = feature;
  const tenant = holder ? [holder.snake] : [];
  const unique = [...columns, ...parents]
    .filter((field) => field.unique)
    .map((field) => [...tenant, keyOf(field).snake]);
  const steps: MigrationStep[] = [
    creation(feature, tenant, softDelete ? [] : unique),
    ...(softDelete ? unique : []).map((keys): MigrationStep => [
      'createIndex',
      name.snake,
      keys,
      { unique: true, where: 'deleted_at IS NULL' },
    ]),
    ...sortedTexts(feature).map(({ name: { snake }, type }): MigrationStep => [
      'createIndex',
      name.snake,
      [...tenant, snake, 'id'],
      { sorted: { [snake]: type.values ?? 'dictionary' } },
    ]),
    ...links.map((link) => joinTable(feature, link)),
    ...(history ? [historyTable(name.snake)] : []),
  ];
  const long = steps.find(([, table]) => String(table).length > MAX_NAME_LENGTH);
  if (long) throw new GeneratorError(`The table name ${String(long[1])} is too long. Choose shorter names.`);
  return steps;
}

function creation(feature: Feature, tenant: readonly string[], unique: readonly string[][]): MigrationStep {
  const { name, columns, parents, versioned, softDelete } = feature;
  const nullable = ({ optional }: Column | Parent): true | undefined => optional || undefined;
  return [
    'createTable',
    name.snake,
    {
      columns: {
        ...Object.fromEntries<object>([
          ...columns.map(
            (column) => [column.name.snake, { ...column.type.column, nullable: nullable(column) }] as const,
          ),
          ...parents.map(
            (parent) =>
              [
                keyOf(parent).snake,
                { type: 'uuid', references: parent.table, nullable: nullable(parent) },
              ] as const,
          ),
          ...tenant.map((column) => [column, { type: 'uuid' }] as const),
        ]),
        ...(versioned && { version: { type: 'integer', default: 1 } }),
        ...(softDelete && { deleted_at: { type: 'timestamp', nullable: true } }),
      },
      unique: unique.length > 0 ? unique : undefined,
      indexes: [
        ...tenant.map((column) => [column, 'id']),
        [...tenant, 'created_at', 'id'],
        ...ordered(feature).map((column) => [...tenant, column.name.snake, 'id']),
        ...parents.map((parent) => [keyOf(parent).snake]),
      ],
    },
  ];
}

const childOf = (table: string): object => ({ type: 'uuid', references: table, onDelete: 'cascade' });

function joinTable(feature: Feature, link: Parent): MigrationStep {
  const tables = [feature.name.snake, link.table];
  const keys = tables.map((table, index) => `${table}_id${tables[0] === tables[1] ? `_${index + 1}` : ''}`);
  const columns = Object.fromEntries(keys.map((key, index) => [key, childOf(tables[index] ?? '')]));
  return ['createTable', joinTableOf(feature, link), { columns, unique: [keys], indexes: [keys.slice(1)] }];
}

function historyTable(table: string): MigrationStep {
  const optional = (type: string): object => ({ type, nullable: true });
  const columns = {
    row_id: childOf(table),
    action: { type: 'string', length: 10 },
    user_id: optional('uuid'),
    field: optional('string'),
    before_json: optional('text'),
    after_json: optional('text'),
    linked_id: optional('uuid'),
    linked_code: { type: 'string', length: 100, nullable: true },
  };
  return ['createTable', `lys_${table}_history`, { columns, indexes: [['row_id', 'id']] }];
}
