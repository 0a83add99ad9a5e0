import type { ColumnModel, EntityModel, RelationModel } from '../model/entity-model.js';

/** A column, and the relations that lead to its entity. */
export interface ColumnPath {
  readonly relations: readonly RelationModel[];
  readonly column: ColumnModel;
}

/** Reads `name`, `address.city` or `team.name`. A relation alone stands for its row's id, as `code` does. */
export function columnPath(model: EntityModel, path: string): ColumnPath {
  const column = model.columns.get(path) ?? (path === 'code' && model.parametric ? model.id : undefined);
  if (column) return { relations: [], column };
  const [first = '', ...rest] = path.split('.');
  const relation = model.relations.get(first);
  if (model.embeddeds.has(path))
    throw new Error(
      `${path} is embedded. Name one of its columns, such as ${model.columnsAt(path)[0]?.property}.`,
    );
  if (!relation) throw new Error(`Entity ${model.entity.name} has no column ${path}.`);
  const inner = columnPath(relation.target, rest.join('.') || 'id');
  return { ...inner, relations: [relation, ...inner.relations] };
}

/** A path that leads to one value for each row, as an order or a group needs. */
export function valuePath(model: EntityModel, path: string): ColumnPath {
  const found = columnPath(model, path);
  const many = found.relations.find((relation) => relation.many);
  if (many)
    throw new Error(`${path} has no single value for a row, since ${many.property} is a to-many relation.`);
  return found;
}

export const nameOfPath = ({ relations, column }: ColumnPath): string =>
  [...relations, column].map(({ property }) => property).join('.');
