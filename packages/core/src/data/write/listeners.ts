import { isDeepStrictEqual } from 'node:util';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields } from '../model/entity-model.js';
import {
  entityOf,
  flatValuesOf,
  runListeners,
  selectedOf,
  setValueIn,
  valueIn,
} from '../model/entity-values.js';
import { type Given, givenIn } from './given.js';
import type { Removal } from './removal.js';
import type { Write } from './write.js';

export type Operation = 'insert' | 'update' | Removal;

export function listensTo({ model, skipsListeners }: Write, operation: Operation): boolean {
  return (
    !skipsListeners &&
    (model.listeners.has(`before-${operation}`) || model.listeners.has(`after-${operation}`))
  );
}

/** A row as its listeners see it. They are the entity's own code, so no rule hides a value from them. */
export class Listened {
  private constructor(
    private readonly model: EntityModel,
    private readonly operation: Operation,
    private readonly entity: Row & Fields,
    /** The given values, with what the listeners have set. */
    readonly values: Fields,
  ) {}

  /** Runs the listeners that come before a write. `stored` is the row as it is, if it exists. */
  static async before(
    model: EntityModel,
    operation: Operation,
    given?: Given,
    stored?: Fields,
  ): Promise<Listened> {
    const build = async (): Promise<Row & Fields> => {
      if (!stored) return new model.entity() as Row & Fields;
      // As in TypeORM, so that `if (this.password) hash(…)` does not hash a stored hash again.
      const entity = entityOf(model, structuredClone(selectedOf(model, stored)));
      await runListeners(model, 'after-load', [entity]);
      return entity;
    };
    // A listener may change JSON in place, so the row to compare with is made apart.
    const [entity, untouched] = [await build(), await build()];
    const { values = {}, extras } = given ?? {};
    for (const property of givenIn(values))
      setValueIn(model, entity, model.column(property), values[property]);
    Object.assign(entity, extras);
    await runListeners(model, `before-${operation}`, [entity]);

    const written = Object.entries(flatValuesOf(model, entity)).filter(
      ([property, value]) =>
        values[property] !== undefined ||
        !isDeepStrictEqual(value, valueIn(untouched, model.column(property))),
    );
    return new Listened(model, operation, entity, Object.fromEntries(written));
  }

  /** Runs those that come after it, on the row as it has been stored. */
  async after(stored: Fields = {}): Promise<void> {
    const { model, entity } = this;
    const now = flatValuesOf(model, entityOf(model, stored));
    for (const property of givenIn(stored)) setValueIn(model, entity, model.column(property), now[property]);
    await runListeners(model, `after-${this.operation}`, [entity]);
  }
}
