import { BootError } from '../errors/boot-error.js';

/** Puts each item after those it depends on, and otherwise keeps the order. A cycle stops the boot. */
export function inDependencyOrder<T>(
  items: readonly T[],
  dependenciesOf: (item: T) => readonly T[],
  describeCycle: (cycle: T[]) => string,
): T[] {
  const ordered = new Set<T>();
  const visit = (item: T, trail: T[]): void => {
    if (ordered.has(item)) return;
    if (trail.includes(item))
      throw new BootError([describeCycle([...trail.slice(trail.indexOf(item)), item])]);
    for (const dependency of dependenciesOf(item)) visit(dependency, [...trail, item]);
    ordered.add(item);
  };
  for (const item of items) visit(item, []);
  return [...ordered];
}
