import type { Context } from '../../access/context.js';
import type { LysError } from '../../errors/lys-error.js';
import { comparable, storable } from '../model/column-values.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { toStored } from '../model/entity-values.js';
import { evaluate, given, settle } from '../policy/evaluate.js';
import { all, ALWAYS, among, any, isNull, NEVER, not, type Predicate } from '../policy/predicate.js';
import { lookUpIn, someRow } from '../query/look-ups.js';
import { leavesRule, readOnly, readOnlyField, staleVersion } from './refusals.js';
import { defaultsOf } from './row-values.js';
import type { Write } from './write.js';

/** What a rule asks of each row that a write touches, and the error for one that fails it. */
export interface Guard {
  readonly holds: Predicate;
  readonly refusal: () => LysError;
}

/** What a row must meet to be in the caller's scope with these values. Its new parent has been checked. */
export function staysInScope({ viewer }: Context, { policy }: EntityModel, values: Fields): Predicate {
  return given(policy.scopeOfWrites(viewer), values, () => true);
}

/** Refuses new rows that `rule`, or that of a field, does not allow. `values` is what each was given. */
export async function authorizeNew(
  write: Write,
  rows: readonly Fields[],
  values: readonly Fields[],
  rule: Predicate,
): Promise<void> {
  const { store, ctx, model } = write;
  if (rule === ALWAYS && model.policy.declared.fields.size === 0) return;

  const defaults = defaultsOf(ctx, model);
  const isChosen = (column: ColumnModel, row: Fields, index: number): boolean => {
    const initial = defaults[column.property] ?? column.default ?? null;
    const stored = JSON.stringify(initial === null ? null : storable(column, initial));
    const chosen = values[index]?.[column.property];
    return chosen !== undefined && chosen !== initial && JSON.stringify(row[column.property]) !== stored;
  };
  const lookUp = lookUpIn(store, ctx);
  const rowGuard: Guard = { holds: rule, refusal: () => readOnly(model) };
  // One predicate for each column, so that the rows share its look-ups.
  const fieldGuards = [...model.policy.declared.fields.keys()].map((column) => ({
    column,
    ...fieldGuard(write, column, NEVER),
  }));
  const refusals = rows.flatMap((row, index) => {
    const fields = fieldGuards.filter(({ column }) => isChosen(column, row, index));
    return [rowGuard, ...fields].map(async ({ holds, refusal }) =>
      (await evaluate(holds, row, lookUp)) ? undefined : refusal,
    );
  });
  const refusal = (await Promise.all(refusals)).find((each) => each);
  if (refusal) throw refusal();
}

/** What a stored row must meet to take these changes. `values` is what the caller gave, and `after` the row's rule. */
export async function guardsOf(
  write: Write,
  changes: Fields,
  values: Fields,
  after: Predicate,
): Promise<Guard[]> {
  const { store, ctx, model } = write;
  // What a listener makes of a value is not the caller's doing.
  const asGiven = (column: ColumnModel): unknown =>
    model.listeners.size > 0
      ? storable(column, toStored(column, values[column.property]))
      : changes[column.property];
  const guards = [...model.policy.declared.fields.keys()]
    .filter(({ property }) => values[property] !== undefined && property in changes)
    .filter((column) => fieldGuard(write, column, NEVER).holds !== ALWAYS)
    .map((column) => fieldGuard(write, column, hasValue(column, asGiven(column))));
  if (after !== ALWAYS)
    guards.push({
      holds: await settle(after, changes, lookUpIn(store, ctx)),
      refusal: () => leavesRule(model),
    });
  return [...guards, ...versionGuard(write, values)].filter(({ holds }) => holds !== ALWAYS);
}

/** An update that names a version is for the row at that version alone. */
export function versionGuard({ model }: Write, values: Fields): Guard[] {
  const { version } = model;
  if (!version || values[version.property] === undefined) return [];
  return [
    {
      holds: among(version, [comparable(version, values[version.property])]),
      refusal: () => staleVersion(model, version),
    },
  ];
}

/** Throws for the first guard that one of the rows fails. */
export async function refuseBroken(
  { store, ctx, model }: Write,
  rows: Predicate,
  guards: readonly Guard[],
): Promise<void> {
  for (const { holds, refusal } of guards)
    if (await someRow(store, ctx, model, all(rows, not(holds)))) throw refusal();
}

/** A form sends back the values that it was shown, so leaving a readable one as it is needs no right. */
function fieldGuard({ ctx, model }: Write, column: ColumnModel, isUnchanged: Predicate): Guard {
  const rule = (kind: 'read' | 'write'): Predicate => model.policy.field(column, kind, ctx.viewer);
  return { holds: all(rule('read'), any(rule('write'), isUnchanged)), refusal: () => readOnlyField(column) };
}

function hasValue(column: ColumnModel, value: unknown): Predicate {
  if (value === null) return isNull(column);
  // The databases compare JSON differently, so it always counts as changed.
  return column.type === 'json' ? NEVER : among(column, [value]);
}
