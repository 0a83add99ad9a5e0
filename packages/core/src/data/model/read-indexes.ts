import { columnsIn, withColumnNames } from '../sql/row-condition.js';
import { declaredWithin, listedOn } from './declarations.js';
import { type ColumnModel, type EntityModel, hasOrder, isText, textOrderOf } from './entity-model.js';
import { SORT_INDEXES, WORD_INDEXES } from './index-decorators.js';

/** A row in the trash gives its unique values up, unless the index says `where: 'TRUE'`. */
export function addUnique(model: EntityModel, columns: readonly ColumnModel[], own?: string): void {
  const { deletedAt } = model;
  const isAlive = deletedAt && !columnsIn(own).includes(deletedAt.name) && `"${deletedAt.name}" IS NULL`;
  const where = own && isAlive ? `(${own}) AND ${isAlive}` : isAlive || own;
  model.uniques.push({
    columns,
    options: { unique: true, where: /^true$/i.test(own ?? '') ? undefined : where },
  });
}

/** Reads `@Unique`, `@Index`, `@Check` and `@WordIndex`. */
export function readIndexes(model: EntityModel, problems: string[]): void {
  const conditionOf = (written: string): string =>
    withColumnNames(written, (name) => (model.columnNamed(name) ?? model.columns.get(name))?.name);
  const declared = declaredWithin(model, ({ uniques, indices }) => [
    ...uniques.map((each) => ({ ...each, unique: true, where: undefined })),
    ...indices,
  ]);
  for (const { columns = [], unique, where, path } of declared) {
    const listed = typeof columns === 'function' ? columns(propertyNames(model, path)) : columns;
    const properties = (Array.isArray(listed) ? (listed as string[]) : Object.keys(listed)).map((property) =>
      [...path, property].join('.'),
    );
    const found = properties.flatMap(
      (each) => model.relations.get(each)?.from ?? model.columns.get(each) ?? [],
    );
    const condition = where ? conditionOf(where) : undefined;
    if (found.length < properties.length)
      problems.push(
        `Entity ${model.entity.name} has an index on ${properties.join(', ')}, but no such columns.`,
      );
    else if (unique) addUnique(model, found, condition);
    else model.indexes.push({ columns: found, options: { where: condition } });
  }
  for (const { name, expression } of declaredWithin(model, ({ checks }) => checks))
    model.checks.push({ name, condition: conditionOf(expression) });

  for (const property of listedOn<string>(model, WORD_INDEXES)) {
    const column = model.columns.get(property);
    if (column && isText(column)) model.indexes.push({ columns: [column], options: { words: true } });
    else
      problems.push(`Entity ${model.entity.name} has @WordIndex on ${property}, which is not a text column.`);
  }
}

/** What the function of `@Index((ticket) => [ticket.address.city])` is given. */
function propertyNames(model: EntityModel, path: readonly string[]): object {
  const names: Record<string, unknown> = {};
  const start = path.map((step) => `${step}.`).join('');
  for (const property of [...model.columns.keys(), ...model.relations.keys()]) {
    if (!property.startsWith(start)) continue;
    const steps = property.slice(start.length).split('.');
    const holder = steps.slice(0, -1).reduce((outer, step) => (outer[step] ??= {}) as typeof names, names);
    holder[steps.at(-1) as string] = steps.join('.');
  }
  return names;
}

/** Reads `@SortIndex`, once the policy says which column holds the tenant. */
export function readSortIndexes(model: EntityModel, problems: string[]): void {
  const { client, owner, parent } = model.policy.placement;
  for (const keys of listedOn<Record<string, string>>(model, SORT_INDEXES)) {
    const columns = Object.keys(keys).flatMap((property) => model.columns.get(property) ?? []);
    const directions = Object.values(keys);
    const isSound = directions.every((each) => each === 'asc' || each === 'desc') && columns.every(hasOrder);
    if (!isSound || columns.length === 0 || columns.length < directions.length) {
      problems.push(
        `Entity ${model.entity.name} has @SortIndex on ${Object.keys(keys).join(', ')}. ` +
          "Each must be a column of its own that has an order, with 'asc' or 'desc'.",
      );
      continue;
    }
    const tenant = [client ?? parent?.from ?? owner]
      .filter((each) => !!each)
      .filter((each) => each !== model.id);
    // An index is read both ways, so the first key is stored ascending.
    const reversed = [...columns, model.id].filter(
      (_, at) => (directions[at] ?? directions.at(-1)) !== directions[0],
    );
    const sorted = columns.flatMap((column) => (isText(column) ? [[column.name, textOrderOf(column)]] : []));
    model.indexes.push({
      columns: [...new Set([...tenant, ...columns, model.id])],
      isForSort: true,
      options: {
        descending: reversed.length > 0 ? [...new Set(reversed.map(({ name }) => name))] : undefined,
        sorted: sorted.length > 0 ? (Object.fromEntries(sorted) as Record<string, 'dictionary'>) : undefined,
      },
    });
  }
}
