import { declaredOn } from './declarations.js';
import type { EntityModel } from './entity-model.js';

/** Reads `@Unique` and `@Index`. */
export function readIndexes(model: EntityModel, problems: string[]): void {
  const declared = declaredOn(model, ({ uniques, indices }) => [
    ...uniques.map((each) => ({ ...each, unique: true })),
    ...indices,
  ]);
  const names = Object.fromEntries(
    [...model.columns.keys(), ...model.relations.keys()].map((name) => [name, name]),
  );
  for (const { columns = [], unique } of declared) {
    const listed = typeof columns === 'function' ? columns(names) : columns;
    const properties = Array.isArray(listed) ? (listed as string[]) : Object.keys(listed);
    const found = properties.flatMap(
      (each) => model.relations.get(each)?.from ?? model.columns.get(each) ?? [],
    );
    if (found.length === properties.length) (unique ? model.uniques : model.indexes).push(found);
    else
      problems.push(
        `Entity ${model.entity.name} has an index on ${properties.join(', ')}, but no such columns.`,
      );
  }
}
