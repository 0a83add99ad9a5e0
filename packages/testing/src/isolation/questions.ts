import { valueIn } from '@lys/core/internal';
import { type DirectiveNode, isEnumType, isInputObjectType, Kind, parse, print, visit } from 'graphql';
import type { Answer } from '../test-client.js';
import { idsOf, mayBeId, spell } from './candidates.js';
import type { Probe } from './probe.js';
import type { Operation } from './report.js';
import type { Slot } from './slots.js';
import type { Held, Tenant } from './tenants.js';

const MAX_IDS = 6;
const MAX_VALUES = 6;
const SKIP: DirectiveNode = {
  kind: Kind.DIRECTIVE,
  name: { kind: Kind.NAME, value: 'skip' },
  arguments: [
    {
      kind: Kind.ARGUMENT,
      name: { kind: Kind.NAME, value: 'if' },
      value: { kind: Kind.BOOLEAN, value: true },
    },
  ],
};
const COLUMN_TYPES: Readonly<Record<string, readonly string[]>> = {
  String: ['string', 'text', 'date', 'decimal'],
  ID: ['string', 'uuid'],
  Int: ['integer', 'bigint'],
  Float: ['integer', 'bigint', 'float'],
  Decimal: ['decimal'],
  Date: ['date'],
  DateTime: ['timestamp'],
};

/** A query with each of its arguments in turn set to what a hidden row or column has, and to each value of its enum. */
export function questionsFor(
  probe: Probe,
  own: Tenant,
  hidden: readonly Held[],
  hiddenValues: readonly Held[],
): Operation[] {
  const theirs: Tenant = { ...own, rows: new Map(hidden.map((held) => [held.row.id, held])) };
  return probe.slots
    .filter(({ type }) => !isInputObjectType(type))
    .flatMap((slot) => {
      const targets = mayBeId(slot) ? probe.likelyTargetsOf(slot) : [];
      const ids = targets.flatMap((target) =>
        [theirs, own].flatMap((tenant) =>
          idsOf(tenant, target)
            .slice(0, targets.length > 1 ? 1 : MAX_IDS)
            .map((id) => spell(target, id)),
        ),
      );
      const values = probe.namesItsNodes(slot)
        ? []
        : [hidden, hiddenValues].flatMap((rows) => valuesFor(slot, rows));
      return [...new Set([...ids, ...values])].map((value) =>
        probe.operationOf(own, [slot], { [slot.key]: value }),
      );
    });
}

/** The same question without the fields that failed. They take their siblings with them, which might have leaked. */
export function withoutFailed(
  { query, variables }: Operation,
  { errors = [] }: Answer,
): Operation | undefined {
  const failed = errors.flatMap(({ path = [] }) =>
    path.length > 1 ? path.filter((step) => typeof step === 'string').join('.') : [],
  );
  if (failed.length === 0) return undefined;
  const trail: string[] = [];
  const edited = visit(parse(query), {
    Field: {
      enter: ({ name }) => void trail.push(name.value),
      leave(node) {
        const hasFailed = failed.includes(trail.join('.'));
        trail.pop();
        return hasFailed ? { ...node, directives: [SKIP] } : undefined;
      },
    },
  });
  return { query: print(edited), variables };
}

function valuesFor({ name, type, limits }: Slot, hidden: readonly Held[]): unknown[] {
  if (isEnumType(type)) return type.getValues().map((each) => each.name);
  if (Array.isArray(limits.enum)) return limits.enum;
  if (type.name === 'Boolean') return [true, false];
  const scores = new Map<unknown, number>();
  for (const { model, row } of hidden) {
    for (const column of model.columns.values()) {
      const stored = valueIn(row, column) ?? row[column.property];
      const isNamed = column.property === name;
      const fits = COLUMN_TYPES[type.name]?.includes(column.type) && (isNamed || !column.reference);
      if (!fits || column === model.id || stored === null || stored === undefined) continue;
      const value = stored instanceof Date ? stored.toISOString() : stored;
      // A value that many columns share stands for them all.
      scores.set(value, (scores.get(value) ?? 0) + (isNamed ? 3 : 1));
    }
  }
  return [...scores]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MAX_VALUES)
    .map(([value]) => value);
}
