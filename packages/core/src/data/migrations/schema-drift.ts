import { type ColumnShape, DEFAULT_LENGTH, type EntityModel } from '../model/entity-model.js';
import { type RecordedTable, sameColumns } from './recorded-schema.js';

export function describeShape({
  type,
  length = DEFAULT_LENGTH,
  precision,
  scale = 0,
  nullable,
}: ColumnShape): string {
  const size = type === 'string' ? `(${length})` : type === 'decimal' ? `(${precision}, ${scale})` : '';
  return `${nullable ? 'nullable ' : ''}${type}${size}`;
}

/**
 * Where an entity and its table disagree. Left alone, a scale would misread every amount on SQLite,
 * and a unique index that only the table has would escape the check that it includes the client.
 */
export function driftOf(model: EntityModel, present: readonly string[], recorded: RecordedTable): string[] {
  const { name: table, entity } = model;
  const problems: string[] = [];
  for (const column of model.columns.values()) {
    const [property, place] = [`${entity.name}.${column.property}`, `${table}.${column.name}`];
    const migrated = recorded.columns.get(column.name);
    if (!present.includes(column.name))
      problems.push(`${property} has no column ${place}. Add a migration that adds it.`);
    else if (migrated && describeShape(migrated) !== describeShape(column)) {
      problems.push(
        `${property} is a ${describeShape(column)}, but ${place} was migrated as a ${describeShape(migrated)}.`,
      );
    }
  }
  const names = [...model.columns.values()].map(({ name }) => name);
  for (const [name, { nullable, default: initial }] of recorded.columns) {
    if (!nullable && initial === undefined && !names.includes(name)) {
      problems.push(`The column ${table}.${name} is required, but ${entity.name} does not have it.`);
    }
  }

  const declared = model.uniques.map((columns) => columns.map(({ name }) => name));
  for (const columns of declared.filter(
    (each) => !recorded.uniques.some((other) => sameColumns(each, other)),
  )) {
    problems.push(`${entity.name} is unique on ${columns.join(', ')}, but no migration creates that index.`);
  }
  for (const columns of recorded.uniques.filter(
    (each) => !declared.some((other) => sameColumns(each, other)),
  )) {
    problems.push(
      `The table ${table} is unique on ${columns.join(', ')}. Declare that on ${entity.name} too, with @Unique.`,
    );
  }
  return problems;
}
