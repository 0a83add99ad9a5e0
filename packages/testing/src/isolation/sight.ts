import { type EntityModel, valueIn } from '@lys/core/internal';
import { contextOfCaller } from '../caller-context.js';
import type { TestUser } from '../callers.js';
import type { TestApp } from '../test-app.js';
import type { Held, Holdings } from './tenants.js';

/** The rows that a caller may see, directly or through a relation, without the values that they may not. */
export async function sightOf(
  app: TestApp,
  models: readonly EntityModel[],
  user: TestUser | undefined,
): Promise<Holdings> {
  const ctx = await contextOfCaller(app, user);
  const sight = new Map<string, Held>();
  const add = async (model: EntityModel, rows: readonly Held['row'][]): Promise<void> => {
    const unseen = rows.filter(({ id }) => sight.get(id)?.model !== model);
    for (const row of unseen) sight.set(row.id, { model, row });
    for (const { inheritsVisibility, property, target } of unseen.length > 0
      ? model.relations.values()
      : []) {
      if (!inheritsVisibility) continue;
      const related = unseen.map((row) => app.database.related(ctx, model.entity, row, property as never));
      await add(
        target,
        ((await Promise.all(related)) as (Held['row'] | null)[]).flat().filter((row) => !!row),
      );
    }
  };
  for (const model of models)
    await add(model, (await app.database.query(ctx, model.entity).withDeleted().many()) as Held['row'][]);
  return sight;
}

/** A value of a visible row that the caller may not read. */
export interface HiddenField extends Held {
  readonly property: string;
}

export const hiddenValueOf = ({ model, row, property }: HiddenField): unknown =>
  valueIn(row, model.column(property));

/** What some rows, as they are stored, hide from a caller who has this sight. */
export function hiddenIn(stored: Holdings, sight: Holdings): { rows: Holdings; fields: HiddenField[] } {
  const fields = [...stored].flatMap(([id, { model, row }]) =>
    model.policy.hiddenColumns
      .filter(
        (column) =>
          (valueIn(row, column) ?? null) !== null && valueIn(sight.get(id)?.row ?? {}, column) === null,
      )
      .map(({ property }) => ({ model, row, property })),
  );
  return { rows: new Map([...stored].filter(([id]) => !sight.has(id))), fields };
}
