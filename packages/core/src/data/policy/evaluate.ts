import type { Viewer } from '../../access/viewer.js';
import { toScaledInteger } from '../model/decimal.js';
import type { ColumnModel, Fields } from '../model/entity-model.js';
import {
  ALWAYS,
  type ColumnTest,
  isConstant,
  not,
  type Predicate,
  type Related,
  related,
  rewrite,
  truth,
} from './predicate.js';

/** Whether some row that a key leads to meets the node's term. */
export type LookUp = (node: Related, key: unknown) => Promise<boolean>;

/** The tree with everything about the viewer decided. The same tree gives the same object each time. */
export function forViewer(predicate: Predicate, viewer: Viewer): Predicate {
  if (isConstant(predicate)) return predicate;
  let resolved = viewer.resolved.get(predicate) as Predicate | undefined;
  if (!resolved) viewer.resolved.set(predicate, (resolved = resolve(predicate, viewer)));
  return resolved;
}

function resolve(predicate: Predicate, viewer: Viewer): Predicate {
  return rewrite(predicate, (leaf) => {
    if (leaf.kind === 'viewer') return resolve(leaf.resolve(viewer), viewer);
    if (leaf.kind !== 'related') return leaf;
    const some = related(leaf.link, resolve(leaf.term, viewer));
    return leaf.negated ? not(some) : some;
  });
}

/**
 * What is left of a predicate once some columns are known. `found` answers for the related rows that a known
 * key leads to, where it can.
 */
export function given(
  predicate: Predicate,
  values: Fields,
  found?: (node: Related) => boolean | undefined,
): Predicate {
  return rewrite(predicate, (leaf) => {
    if (leaf.kind === 'viewer') return leaf;
    const value = values[(leaf.kind === 'related' ? leaf.link.from : leaf.column).property];
    if (value === undefined) return leaf;
    if (leaf.kind !== 'related') return truth(passes(leaf, value));
    const exists = value === null ? false : found?.(leaf);
    return exists === undefined ? leaf : truth(exists !== leaf.negated);
  });
}

/** `given`, with a look-up for each related row that the known columns leave open. */
export async function settle(predicate: Predicate, values: Fields, lookUp: LookUp): Promise<Predicate> {
  const asked: Related[] = [];
  const open = given(predicate, values, (node) => void asked.push(node));
  if (asked.length === 0 || isConstant(open)) return open;
  const answers = await Promise.all(asked.map((node) => lookUp(node, values[node.link.from.property])));
  return given(predicate, values, (node) => answers[asked.indexOf(node)]);
}

/** Whether a row, with all its columns, meets a predicate. */
export async function evaluate(predicate: Predicate, row: Fields, lookUp: LookUp): Promise<boolean> {
  return (await settle(predicate, row, lookUp)) === ALWAYS;
}

/** The columns that a predicate holds to a single value. */
export function fixedBy(predicate: Predicate): Fields {
  const values: Fields = {};
  for (const term of predicate.kind === 'all' ? predicate.terms : [predicate]) {
    if (term.kind === 'among' && !term.negated && term.values.length === 1)
      values[term.column.property] = term.values[0];
  }
  return values;
}

function passes(test: ColumnTest, value: unknown): boolean {
  if (test.kind === 'null') return (value === null) !== test.negated;
  if (value === null) return false;
  if (test.kind === 'match') throw new Error('Only the database searches text.');
  const left = ordinal(test.column, value);
  if (test.kind === 'among')
    return test.values.some((each) => ordinal(test.column, each) === left) !== test.negated;
  const right = ordinal(test.column, test.value);
  return { '<': left < right, '<=': left <= right, '>': left > right, '>=': left >= right }[test.operator];
}

/** The value as JavaScript must have it to compare it as the databases do. */
function ordinal({ type }: ColumnModel, value: unknown): string | number | bigint {
  if (type === 'timestamp') return (value as Date).getTime();
  return type === 'decimal' ? toScaledInteger(value as string) : (value as string | number);
}
