import type { ColumnAlteration, ColumnDefinition, TableDefinition } from '@lys/core';
import {
  type ColumnModel,
  columnsIn,
  declaredIndexes,
  declaredOnDelete,
  describeShape,
  type EntityModel,
  kindOfIndex,
  narrows,
  type RecordedIndex,
  type RecordedTable,
  sameCheck,
  sameIndex,
} from '@lys/core/internal';
import type { MigrationStep } from '@lys/nx';

/** What one app's next migration must do. */
export class Draft {
  readonly #steps: MigrationStep[] = [];
  /** What was left alone, so as to lose nothing. */
  readonly notes: string[] = [];
  /** What cannot be derived. */
  readonly problems: string[] = [];

  /** Only its own author can give an installed app a migration, so nothing is drafted that it runs well without. */
  constructor(private readonly isOwnApp: boolean) {}

  /** What is dropped goes last. So a step that the rows refuse fails, up or down, before anything is lost. */
  get steps(): MigrationStep[] {
    const drops = ([method]: MigrationStep): number => Number(method.startsWith('drop'));
    return this.#steps.toSorted((a, b) => drops(a) - drops(b));
  }

  /** Those that its steps give a foreign key to. */
  get referredTables(): string[] {
    const columns = this.#steps.flatMap(([, , ...args]) => {
      const last = args.at(-1) as TableDefinition & ColumnDefinition;
      return [last, ...Object.values(last?.columns ?? {})];
    });
    return [...new Set(columns.flatMap((column) => column?.references ?? []))];
  }

  dropTable(table: string): void {
    this.#steps.push(['dropTable', table]);
  }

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
    for (const model of models) {
      const later = deferred.flatMap(([other, { name }]) => (other === model ? name : []));
      const isLater = (names: readonly string[]): boolean => names.some((name) => later.includes(name));
      for (const index of declaredIndexes(model))
        if (kindOfIndex(index.options) || isLater(index.columns)) this.#index('createIndex', model, index);
      for (const { condition } of model.checks)
        if (isLater(columnsIn(condition))) this.#steps.push(['addCheck', model.name, condition]);
    }
  }

  /** `isOurs` says which columns this app declares, since another may have extended the entity. */
  alterTable(
    model: EntityModel,
    recorded: RecordedTable,
    isOurs: (column: string) => boolean,
    drop: boolean,
  ): void {
    const table = model.name;
    const [indexes, columns] = [declaredIndexes(model), [...model.columns.values()]];
    const checks = model.checks.map(({ condition }) => condition);
    // Of several apps' columns, the last is the likeliest to be the one that came later.
    const areOurs = (names: readonly string[]): boolean =>
      isOurs(names.findLast((name) => name !== 'id') ?? 'id');
    const lacking = (these: readonly RecordedIndex[], those: readonly RecordedIndex[]): RecordedIndex[] =>
      these.filter((index) => areOurs(index.columns) && !those.some((other) => sameIndex(index, other)));
    const lackingChecks = (these: readonly string[], those: readonly string[]): string[] =>
      these.filter((check) => areOurs(columnsIn(check)) && !those.some((other) => sameCheck(check, other)));
    const gone = [...recorded.columns].filter(
      ([name]) => isOurs(name) && !columns.some((column) => column.name === name),
    );
    // A plain index may be the migration's own idea, and does no harm.
    for (const index of lacking(recorded.indexes, indexes))
      if (index.options.unique || kindOfIndex(index.options)) this.#index('dropIndex', model, index);
    for (const check of lackingChecks(recorded.checks, checks)) this.#steps.push(['dropCheck', table, check]);

    for (const column of columns.filter(({ name }) => isOurs(name))) {
      const before = recorded.columns.get(column.name);
      if (!before) this.#addColumn(model, column);
      else this.#changeColumn(table, column, before);
      const gainsKey = this.isOwnApp && before && !before.references && needsIndex(column);
      if (gainsKey && ![...recorded.indexes, ...indexes].some((index) => index.columns[0] === column.name))
        this.#index('createIndex', model, { columns: [column.name], options: {} });
    }
    for (const [name, { nullable, default: initial }] of gone) {
      if (name === 'deleted_at')
        this.notes.push(
          `${model.entity.name} has no trash any more, so the rows that are in it will show again. Purge them first.`,
        );
      if (drop) {
        for (const index of recorded.indexes.filter((each) => each.columns.includes(name)))
          this.#index('dropIndex', model, index);
        this.#steps.push(['dropColumn', table, name]);
        continue;
      }
      if (!nullable && initial === undefined)
        this.#steps.push(['changeColumn', table, name, { nullable: true }]);
      this.notes.push(
        `No entity has ${table}.${name}, which is kept, as an optional column. If it was renamed, write renameColumn instead; if not, --drop drops it.`,
      );
    }

    for (const index of lacking(indexes, recorded.indexes)) this.#index('createIndex', model, index);
    for (const check of lackingChecks(checks, recorded.checks)) this.#steps.push(['addCheck', table, check]);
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
    const plain = declaredIndexes(model).filter(({ options }) => !kindOfIndex(options));
    const listed = (unique: boolean): (readonly string[])[] =>
      plain.filter(({ options }) => !options.unique !== unique).map((index) => index.columns);
    const keys = columns
      .filter(needsIndex)
      .filter(({ name }) => !plain.some((index) => index.columns[0] === name));
    const indexes = [
      ...[client, owner].flatMap((column) => (column && column !== model.id ? [[column.name, 'id']] : [])),
      ...keys.map(({ name }) => [name]),
      ...listed(false),
    ];
    const checks = model.checks
      .map(({ condition }) => condition)
      .filter((condition) => !without.some(({ name }) => columnsIn(condition).includes(name)));
    const usable = (lists: (readonly string[])[]): (readonly string[])[] | undefined => {
      const kept = lists.filter((names) => !without.some(({ name }) => names.includes(name)));
      return kept.length > 0 ? [...new Map(kept.map((names) => [names.join(), names])).values()] : undefined;
    };
    this.#steps.push([
      model.parametric ? 'createParametricTable' : 'createTable',
      model.name,
      {
        columns: Object.fromEntries(columns.map((column) => [column.name, definitionOf(column)])),
        unique: usable(listed(true)),
        indexes: usable(indexes),
        checks: checks.length > 0 ? checks : undefined,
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
    this.#steps.push(['addColumn', model.name, column.name, definition]);
    if (needsIndex(column)) this.#index('createIndex', model, { columns: [column.name], options: {} });
  }

  #changeColumn(table: string, column: ColumnModel, before: ColumnDefinition): void {
    const after = definitionOf(column);
    const { type, length, precision, scale, nullable = false } = after;
    if (narrows(before, after)) {
      this.problems.push(
        `${table}.${column.name} would go from ${describeShape(before)} to ${describeShape(column)}, which could lose values. Write that migration by hand: add a column, copy, drop and rename.`,
      );
    }
    const change = {
      ...(describeShape(before) !== describeShape(after) && {
        type: type !== before.type && type === 'bigint' ? type : undefined,
        length: type === 'string' ? (length ?? 255) : undefined,
        precision,
        scale,
        nullable,
      }),
      ...(this.isOwnApp && this.#adjustmentsOf(`${table}.${column.name}`, before, after)),
    };
    if (Object.keys(change).length > 0) this.#steps.push(['changeColumn', table, column.name, change]);
  }

  #adjustmentsOf(place: string, before: ColumnDefinition, after: ColumnDefinition): ColumnAlteration {
    const isRekeyed = after.references && before.onDelete !== after.onDelete;
    if (before.references && !after.references)
      this.notes.push(
        `${place} keeps its foreign key to ${before.references}, which no relation declares. To drop it, write changeColumn with references: null.`,
      );
    if (isRekeyed && !after.onDelete)
      this.notes.push(
        `${place} loses its onDelete: '${before.onDelete}'. To keep it, declare it on the entity's relation instead.`,
      );
    return {
      ...(defaultOf(before) !== defaultOf(after) && { default: after.default ?? null }),
      ...(after.references && after.references !== before.references && { references: after.references }),
      ...(isRekeyed && { onDelete: after.onDelete ?? null }),
    };
  }

  #index(
    method: 'createIndex' | 'dropIndex',
    { name }: EntityModel,
    { columns, options }: RecordedIndex,
  ): void {
    const { unique, ...kind } = options;
    const isPlain = !unique && !kindOfIndex(options);
    this.#once([method, name, columns, ...(isPlain ? [] : [{ unique: unique || undefined, ...kind }])]);
  }

  #once(step: MigrationStep): void {
    if (!this.#steps.some((other) => JSON.stringify(other) === JSON.stringify(step))) this.#steps.push(step);
  }
}

/** The same for `'0'` and `'0.00'`. */
function defaultOf({ type, default: initial }: ColumnDefinition): string | undefined {
  if (initial === undefined) return undefined;
  return type === 'decimal'
    ? String(initial)
        .replace(/(\.\d*?)0*$/, '$1')
        .replace(/\.$/, '')
    : JSON.stringify(initial);
}

const needsIndex = ({ reference }: ColumnModel): boolean =>
  !!reference?.foreignKey && !reference.target?.parametric;

function definitionOf(column: ColumnModel): ColumnDefinition {
  const { type, length, precision, scale, nullable, default: initial, reference } = column;
  return {
    type,
    ...(type === 'string' && { length }),
    ...(type === 'decimal' && { precision, scale }),
    nullable: nullable || undefined,
    default: (initial ?? undefined) as ColumnDefinition['default'],
    references: reference?.foreignKey && reference.entityName,
    onDelete: declaredOnDelete(column),
  };
}
