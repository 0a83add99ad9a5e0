import type { Context } from '../../access/context.js';

export const MAX_BATCH = 1024;
const AS_SYSTEM = {};

/** The keys that one statement will be asked for, each with the promise of its own value. */
interface Gathering<Value> {
  readonly byKey: Map<unknown, Promise<Value>>;
  readonly values: Promise<Value[]>;
}

// The promises that are settled now run first, so that what they ask for joins the batch.
const afterSettledPromises = (): Promise<void> =>
  new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));

/**
 * Values by key. A key that is asked for again before its batch leaves shares the first answer. Nothing of a batch
 * is kept once it has left, so a read after a write is never stale, and a context that lasts holds no rows.
 */
export class Batch<Value> {
  #gathering: Gathering<Value> | undefined;

  constructor(private readonly loadAll: (keys: readonly unknown[]) => Promise<Value[]>) {}

  load(key: unknown): Promise<Value> {
    const known = this.#gathering?.byKey.get(key);
    if (known) return known;
    if (!this.#gathering || this.#gathering.byKey.size === MAX_BATCH) this.#gathering = this.#gather();
    const { byKey, values } = this.#gathering;
    const index = byKey.size;
    const value = values.then((all) => all[index] as Value);
    byKey.set(key, value);
    return value;
  }

  #gather(): Gathering<Value> {
    const byKey = new Map<unknown, Promise<Value>>();
    const values = afterSettledPromises().then(() => {
      if (this.#gathering?.byKey === byKey) this.#gathering = undefined;
      return this.loadAll([...byKey.keys()]);
    });
    return { byKey, values };
  }
}

/**
 * A context's batches of one kind. Each root field has its own context, so two fields with different scopes
 * never share one. Those of `asSystem` are kept with the context that it was called on, and apart from its own.
 */
export function batchesOf<Value>(ctx: Context, kind: object): Map<object, Batch<Value>> {
  const { loaders } = ctx.state.origin ?? ctx;
  return inside(ctx.state.systemReason ? inside(loaders, AS_SYSTEM) : loaders, kind) as Map<
    object,
    Batch<Value>
  >;
}

function inside(outer: Map<object, unknown>, key: object): Map<object, unknown> {
  let inner = outer.get(key) as Map<object, unknown> | undefined;
  if (!inner) outer.set(key, (inner = new Map()));
  return inner;
}
