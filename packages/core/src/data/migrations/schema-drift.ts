import {
  type ColumnModel,
  type ColumnShape,
  DEFAULT_LENGTH,
  type EntityModel,
  type IndexModel,
} from '../model/entity-model.js';
import type { ColumnDefinition } from './migration.js';
import {
  type RecordedIndex,
  type RecordedTable,
  sameCheck,
  sameColumns,
  sameIndex,
} from './recorded-schema.js';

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

function aShape(shape: ColumnShape): string {
  const words = describeShape(shape);
  return `${words.startsWith('i') ? 'an' : 'a'} ${words}`;
}

/** Whether some value might no longer fit, on which the databases would differ. */
export function narrows(before: ColumnShape, after: ColumnShape): boolean {
  const sizes = ({ length = DEFAULT_LENGTH, precision = 0, scale = 0 }: ColumnShape): number[] => [
    length,
    scale,
    precision - scale,
  ];
  if (after.type !== before.type) return !(before.type === 'integer' && after.type === 'bigint');
  return sizes(after).some((size, index) => size < (sizes(before)[index] ?? 0));
}

/** An entity's indexes, unique ones first, as a migration would record them. */
export function declaredIndexes({
  uniques,
  indexes,
}: EntityModel): (RecordedIndex & Pick<IndexModel, 'isForSort'>)[] {
  return [...uniques, ...indexes].map((index) => ({
    ...index,
    columns: index.columns.map(({ name }) => name),
  }));
}

/** The columns by which a row can be found without a scan. */
export function indexedColumnsOf(model: EntityModel, { indexes }: RecordedTable): ColumnModel[] {
  const leading = indexes.flatMap(({ columns: [first = ''], options: { where, words, sorted } }) =>
    where || words || sorted?.[first] ? [] : (model.columnNamed(first) ?? []),
  );
  return [model.id, ...leading];
}

/** A relation's `onDelete`, as a migration would write it. */
export function declaredOnDelete({ reference }: ColumnModel): ColumnDefinition['onDelete'] {
  const action = reference?.foreignKey?.onDelete?.toLowerCase();
  return action === 'cascade' || action === 'set null' ? action : undefined;
}

/** What an entity declares and its table lacks, but the application can run without. */
export function shortfallsOf(model: EntityModel, recorded: RecordedTable): string[] {
  const partial = declaredIndexes(model).filter(
    (index) => index.options.where && !recorded.indexes.some((other) => sameIndex(index, other)),
  );
  const lacking = [
    ...partial.map(
      ({ columns, options }) => `an index on ${columns.join(', ')} of only the rows where ${options.where}`,
    ),
    ...model.checks
      .filter(({ condition }) => !recorded.checks.some((other) => sameCheck(condition, other)))
      .map(({ condition }) => `the check ${condition}`),
    ...[...model.columns.values()].flatMap((column) => {
      const [action, migrated] = [declaredOnDelete(column), recorded.columns.get(column.name)];
      return action && migrated && migrated.onDelete !== action
        ? `onDelete: '${action.toUpperCase()}' for ${column.property}`
        : [];
    }),
  ];
  return lacking.map(
    (what) => `${model.entity.name} declares ${what}, which no migration creates. Run lys migrate generate.`,
  );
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
      problems.push(
        `${property} has no column ${place}. Add a migration that adds it, which lys migrate generate can write.`,
      );
    else if (migrated && describeShape(migrated) !== describeShape(column)) {
      problems.push(`${property} is ${aShape(column)}, but ${place} was migrated as ${aShape(migrated)}.`);
    }
  }
  const names = [...model.columns.values()].map(({ name }) => name);
  for (const [name, { nullable, default: initial }] of recorded.columns) {
    if (!nullable && initial === undefined && !names.includes(name)) {
      problems.push(`The column ${table}.${name} is required, but ${entity.name} does not have it.`);
    }
  }

  const declared = declaredIndexes(model);
  // A full index refuses all that a partial one would.
  const serves = (index: RecordedIndex, other: RecordedIndex): boolean =>
    sameIndex(index, other) ||
    (!!index.options.unique &&
      !!other.options.unique &&
      !other.options.where &&
      sameColumns(index.columns, other.columns));
  for (const { columns, options, isForSort } of declared.filter(
    (each) => !recorded.indexes.some((other) => serves(each, other)),
  )) {
    const on = columns.join(', ');
    if (options.unique)
      problems.push(`${entity.name} is unique on ${on}, but no migration creates that index.`);
    // A query may name these, or their hidden columns.
    else if (isForSort ?? options.words)
      problems.push(
        `${entity.name} has a ${options.words ? 'word' : 'sort'} index on ${on}, but no migration creates it. Run lys migrate generate.`,
      );
  }
  for (const { columns } of recorded.indexes.filter(
    (each) => each.options.unique && !declared.some((other) => serves(other, each)),
  )) {
    problems.push(
      `The table ${table} is unique on ${columns.join(', ')}. Declare that on ${entity.name} too, with @Unique.`,
    );
  }
  return problems;
}
