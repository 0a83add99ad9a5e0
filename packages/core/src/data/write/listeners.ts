import { isDeepStrictEqual } from 'node:util';
import type { Row } from '../model/base-entities.js';
import type { EntityModel, Fields, Listener } from '../model/entity-model.js';
import {
  callListeners,
  entityOf,
  flatValuesOf,
  runListeners,
  selectedOf,
  setValueIn,
  valueIn,
} from '../model/entity-values.js';
import { isSameListener } from '../model/read-listeners.js';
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
    private readonly given: Given | undefined,
    /** The given values, with what the listeners have set. */
    readonly values: Fields,
  ) {}

  /** Runs the listeners that come before a write. `stored` is the row as it is, if it exists. */
  static async before(
    model: EntityModel,
    operation: Operation,
    given?: Given,
    stored?: Fields,
    listeners: readonly Listener[] = model.listeners.get(`before-${operation}`) ?? [],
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
    const { values = {}, extras, saved } = given ?? {};
    for (const property of givenIn(values))
      setValueIn(model, entity, model.column(property), values[property]);
    for (const property of model.relations.keys())
      if (saved?.[property] !== undefined) entity[property] = saved[property];
    Object.assign(entity, extras);
    const handed = { ...entity };
    await callListeners(listeners, [entity]);
    refuseSetRelations(model, handed, entity);

    const written = Object.entries(flatValuesOf(model, entity)).filter(
      ([property, value]) =>
        values[property] !== undefined ||
        !isDeepStrictEqual(value, valueIn(untouched, model.column(property))),
    );
    return new Listened(model, operation, entity, given, Object.fromEntries(written));
  }

  /**
   * What an upsert gives to a row that turns out to exist. Its values go through the listeners that only an
   * insert has, or a password that is hashed there would be stored as it came.
   */
  async valuesForUpdate(): Promise<Fields> {
    const { model, given } = this;
    const [ofInsert = [], ofUpdate = []] = [
      model.listeners.get('before-insert'),
      model.listeners.get('before-update'),
    ];
    const own = ofInsert.filter((listener) => !ofUpdate.some((other) => isSameListener(listener, other)));
    const { values } =
      own.length === ofInsert.length ? this : await Listened.before(model, 'insert', given, undefined, own);
    return Object.fromEntries(givenIn(given?.values ?? {}).map((property) => [property, values[property]]));
  }

  /** Runs those that come after it, on the row as it has been stored. */
  async after(stored: Fields = {}): Promise<void> {
    const { model, entity } = this;
    const now = flatValuesOf(model, entityOf(model, stored));
    for (const property of givenIn(stored)) setValueIn(model, entity, model.column(property), now[property]);
    await runListeners(model, `after-${this.operation}`, [entity]);
    if (this.given?.saved) this.#reflectIn(this.given.saved);
  }

  /** A saved entity must not keep the password that a listener hashed or cleared. Its other columns are read anew. */
  #reflectIn(saved: Fields): void {
    const { model, entity, values, given } = this;
    for (const column of givenIn({ ...values, ...given?.values }).map((each) => model.column(each))) {
      if (column.unselected)
        setValueIn(model, saved, column, model.policy.mayHide(column) ? undefined : values[column.property]);
    }
    for (const property of Object.keys(given?.extras ?? {}))
      if ((entity[property] ?? null) === null) saved[property] = entity[property];
  }
}

function refuseSetRelations(
  { relations, entity: { name } }: EntityModel,
  before: Fields,
  after: Fields,
): void {
  for (const { property, from } of relations.values()) {
    const [had, has] = [before[property] ?? [], after[property] ?? []];
    // A default such as `this.tags ??= []` changes nothing.
    if (had !== has && !isDeepStrictEqual(had, has))
      throw new Error(
        `A listener of ${name} sets the relation ${property}, which would not be written. ` +
          (from.reference ? `Set ${from.property} instead.` : 'Write it in the service.'),
      );
  }
}
