import DataLoader from 'dataloader';
import type { Context } from '../../access/context.js';

export const MAX_BATCH = 1024;
const AS_SYSTEM = {};

/** Values by key. A key that is asked for again before its batch leaves shares the first answer. */
export class Batch<Value> {
  readonly #waiting = new Map<unknown, Promise<Value>>();
  readonly #batches: DataLoader<unknown, Value>;

  constructor(load: (keys: readonly unknown[]) => Promise<Value[]>) {
    // Nothing outlasts its batch, so a read after a write is never stale.
    this.#batches = new DataLoader((keys) => (this.#waiting.clear(), load(keys)), {
      cache: false,
      maxBatchSize: MAX_BATCH,
    });
  }

  load(key: unknown): Promise<Value> {
    let value = this.#waiting.get(key);
    if (!value) this.#waiting.set(key, (value = this.#batches.load(key)));
    return value;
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
