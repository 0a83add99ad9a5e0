import type { FindOperator } from 'typeorm';
import type { Right } from '../../access/right.js';
import type { ColumnKey, Embedded, Related, RelationKey } from '../model/base-entities.js';

/** @internal */
export type RuleData =
  | { readonly kind: 'all' | 'any' | 'none'; readonly conditions: readonly unknown[] }
  | { readonly kind: 'holds'; readonly right: Right }
  | { readonly kind: 'staff' | 'super user' };

/** A condition that `holds`, `anyOf`, `allOf` or `noneOf` made. */
export class Rule<E = unknown> {
  /** Ties the rule to its entity, for the compiler alone. */
  declare protected readonly appliesTo: (row: E) => void;

  /** @internal */
  constructor(readonly data: RuleData) {}
}

/** In a rule, the signed-in user's id: `{ assigneeId: CALLER }`. It matches no row for any other caller. */
export const CALLER: unique symbol = Symbol('CALLER');

/** In a rule, a related row that the caller may read: `{ project: READABLE }`. */
export const READABLE: unique symbol = Symbol('READABLE');

type Expected<T> =
  T | FindOperator<T> | (string extends T ? typeof CALLER : never) | ExpectedParts<Embedded<T>>;

type ExpectedParts<T> = [T] extends [never]
  ? never
  : { readonly [K in ColumnKey<T>]?: Expected<NonNullable<T[K]>> };

/**
 * What a rule asks of a row and of the caller. In an object, every entry must hold: a column has a value or
 * meets one of TypeORM's operators, or some related row meets a condition.
 */
export type Condition<E> =
  | Rule<E>
  | ({ readonly [K in ColumnKey<E>]?: Expected<NonNullable<E[K]>> } & {
      readonly [K in RelationKey<E>]?: Condition<Related<E[K]>> | typeof READABLE;
    });

/** The caller has the right in the row's client, or through a role that is held outside any client. */
export function holds(right: Right): Rule {
  return new Rule({ kind: 'holds', right });
}

/** One of the conditions holds. With none, nobody passes. */
export function anyOf<E>(...conditions: NoInfer<Condition<E>>[]): Rule<E> {
  return new Rule({ kind: 'any', conditions });
}

/** Each of the conditions holds. */
export function allOf<E>(...conditions: NoInfer<Condition<E>>[]): Rule<E> {
  return new Rule({ kind: 'all', conditions });
}

/** None of the conditions holds. */
export function noneOf<E>(...conditions: NoInfer<Condition<E>>[]): Rule<E> {
  return new Rule({ kind: 'none', conditions });
}

/** Everyone whose scope has the row. */
export const ANYONE: Rule = new Rule({ kind: 'all', conditions: [] });

/** No caller, not even a super user. Only `asSystem` passes. */
export const NOBODY: Rule = new Rule({ kind: 'any', conditions: [] });

/** A caller whose scope is all rows: staff by role, a super user, or another service. */
export const STAFF: Rule = new Rule({ kind: 'staff' });

/** A super user. */
export const SUPER_USER: Rule = new Rule({ kind: 'super user' });
