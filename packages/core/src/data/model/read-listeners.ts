import { declaredWithin } from './declarations.js';
import type { EntityModel, Listener } from './entity-model.js';

export function isSameListener(a: Listener, b: Listener): boolean {
  return a.method === b.method && a.extension === b.extension && a.path.join() === b.path.join();
}

/** Reads `@BeforeInsert` and its kin. An extension's listeners run beside the entity's, whatever their names. */
export function readListeners(model: EntityModel): void {
  const declared = declaredWithin(model, (storage) => storage.entityListeners);
  for (const { type, path, target, propertyName: method } of declared) {
    const isOwn = path.length > 0 || target === model.entity || model.entity.prototype instanceof target;
    const listener: Listener = { path, method, extension: isOwn ? undefined : target };
    const known = model.listeners.get(type) ?? [];
    // A subclass may declare a method of its parent's again.
    if (!known.some((other) => isSameListener(listener, other)))
      model.listeners.set(type, [...known, listener]);
  }
}
