import type { ColumnDefinition } from '@lys/core';
import {
  type ColumnModel,
  describeShape,
  type EntityModel,
  type RecordedTable,
  sameColumns,
} from '@lys/core/internal';
import type { MigrationStep } from '@lys/nx';

/** What one app's next migration must do. */
export class Draft {
  readonly steps: MigrationStep[] = [];
  /** What was left alone, so as to lose nothing. */
  readonly notes: string[] = [];
  /** What cannot be derived. */
  readonly problems: string[] = [];

  /** A table comes after those that it refers to. */
  createTables(models: readonly EntityModel[]): void {
    const waiting = new Set(models);
    const deferred: [EntityModel, ColumnModel][] = [];
    const waitsOn = (model: EntityModel): ColumnModel[] =>
      [...model.columns.values()].filter(
        ({ reference }) =>
          reference?.foreignKey && reference.target !== model && waiting.has(reference.target as EntityModel),
      );
    while (waiting.size > 0) {
      const list = [...waiting];
      const model =
        list.find((each) => waitsOn(each).length === 0) ??
        list.find((each) => waitsOn(each).every(({ nullable }) => nullable));
      if (!model)
        return void this.problems.push(
          `${list.map(({ entity }) => entity.name).join(' and ')} require each other. Make one relation nullable.`,
        );
      const later = waitsOn(model);
      deferred.push(...later.map((column): [EntityModel, ColumnModel] => [model, column]));
      this.#createTable(model, later);
      waiting.delete(model);
    }
    for (const [model, column] of deferred) this.#addColumn(model, column);
    for (const [model, column] of deferred)
      for (const unique of namesOf(model.uniques).filter((names) => names.includes(column.name)))
        this.#index(model, unique, true);
  }

  /** `isOurs` says which columns this app declares, since another may have extended the entity. */
  alterTable(
    model: EntityModel,
    recorded: RecordedTable,
    isOurs: (column: string) => boolean,
    drop: boolean,
  ): void {
    const table = model.name;
    const [uniques, columns] = [namesOf(model.uniques), [...model.columns.values()]];
    const gone = [...recorded.columns].filter(
      ([name]) => isOurs(name) && !columns.some((column) => column.name === name),
    );
    for (const unique of recorded.uniques.filter(
      (each) => isOurs(each.at(-1) ?? '') && !uniques.some((other) => sameColumns(each, other)),
    ))
      this.steps.push(['dropIndex', table, unique, { unique: true }]);

    for (const column of columns.filter(({ name }) => isOurs(name))) {
      const before = recorded.columns.get(column.name);
      if (!before) this.#addColumn(model, column);
      else if (describeShape(before) !== describeShape(column)) this.#changeColumn(table, column, before);
    }
    for (const [name, { nullable, default: initial }] of gone) {
      if (drop) {
        for (const index of recorded.indexes.filter((each) => each.includes(name)))
          this.#once(['dropIndex', table, index]);
        this.steps.push(['dropColumn', table, name]);
        continue;
      }
      if (!nullable && initial === undefined)
        this.steps.push(['changeColumn', table, name, { nullable: true }]);
      this.notes.push(
        `No entity has ${table}.${name}, which is kept, as an optional column. If it was renamed, write renameColumn instead; if not, --drop drops it.`,
      );
    }

    for (const unique of uniques.filter(
      (each) => isOurs(each.at(-1) ?? '') && !recorded.uniques.some((other) => sameColumns(each, other)),
    ))
      this.#index(model, unique, true);
    for (const index of namesOf(model.indexes).filter(
      (each) => isOurs(each.at(-1) ?? '') && !recorded.indexes.some((other) => other.join() === each.join()),
    ))
      this.#index(model, index);
  }

  #createTable(model: EntityModel, without: readonly ColumnModel[]): void {
    const standard = [
      'id',
      'createdAt',
      'updatedAt',
      ...(model.parametric ? ['enabled', 'description'] : []),
    ];
    const columns = [...model.columns.values()].filter(
      (column) => !standard.includes(column.property) && !without.includes(column),
    );
    const { client, owner } = model.policy.placement;
    const indexes = [
      ...[client, owner].flatMap((column) => (column && column !== model.id ? [[column.name, 'id']] : [])),
      ...columns.filter(needsIndex).map(({ name }) => [name]),
      ...namesOf(model.indexes),
    ];
    const usable = (lists: string[][]): string[][] | undefined => {
      const kept = lists.filter((names) => !without.some(({ name }) => names.includes(name)));
      return kept.length > 0 ? [...new Map(kept.map((names) => [names.join(), names])).values()] : undefined;
    };
    this.steps.push([
      model.parametric ? 'createParametricTable' : 'createTable',
      model.name,
      {
        columns: Object.fromEntries(columns.map((column) => [column.name, definitionOf(column)])),
        unique: usable(namesOf(model.uniques)),
        indexes: usable(indexes),
      },
    ]);
  }

  #addColumn(model: EntityModel, column: ColumnModel): void {
    const definition = definitionOf(column);
    if (!definition.nullable && (definition.default === undefined || definition.references)) {
      const remedy = definition.references ? 'Make it nullable' : 'Give it a default, or make it nullable';
      this.problems.push(
        `${model.entity.name}.${column.property} is new and required, so the rows that exist would have no value. ${remedy}.`,
      );
    }
    this.steps.push(['addColumn', model.name, column.name, definition]);
    if (needsIndex(column)) this.#index(model, [column.name]);
  }

  #changeColumn(table: string, column: ColumnModel, before: ColumnDefinition): void {
    const { type, length, precision, scale, nullable = false } = definitionOf(column);
    const sizes = (shape: ColumnDefinition): number[] => [
      shape.length ?? 255,
      shape.scale ?? 0,
      (shape.precision ?? 0) - (shape.scale ?? 0),
    ];
    if (
      type !== before.type ||
      sizes(definitionOf(column)).some((size, index) => size < (sizes(before)[index] ?? 0))
    ) {
      this.problems.push(
        `${table}.${column.name} would go from ${describeShape(before)} to ${describeShape(column)}, which could lose values. Write that migration by hand: add a column, copy, drop and rename.`,
      );
    }
    this.steps.push([
      'changeColumn',
      table,
      column.name,
      { length: type === 'string' ? (length ?? 255) : undefined, precision, scale, nullable },
    ]);
  }

  #index({ name }: EntityModel, columns: readonly string[], unique = false): void {
    this.#once(['createIndex', name, columns, ...(unique ? [{ unique }] : [])]);
  }

  #once(step: MigrationStep): void {
    if (!this.steps.some((other) => JSON.stringify(other) === JSON.stringify(step))) this.steps.push(step);
  }
}

const namesOf = (lists: readonly (readonly ColumnModel[])[]): string[][] =>
  lists.map((columns) => columns.map(({ name }) => name));

const needsIndex = ({ reference }: ColumnModel): boolean =>
  !!reference?.foreignKey && !reference.target?.parametric;

function definitionOf({
  type,
  length,
  precision,
  scale,
  nullable,
  default: initial,
  reference,
}: ColumnModel): ColumnDefinition {
  const onDelete = reference?.foreignKey?.onDelete?.toLowerCase();
  return {
    type,
    ...(type === 'string' && { length }),
    ...(type === 'decimal' && { precision, scale }),
    nullable: nullable || undefined,
    default: (initial ?? undefined) as ColumnDefinition['default'],
    references: reference?.foreignKey && reference.entityName,
    onDelete: onDelete === 'cascade' || onDelete === 'set null' ? onDelete : undefined,
  };
}
