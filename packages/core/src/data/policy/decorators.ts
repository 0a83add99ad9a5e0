import { appendTo } from '../model/declarations.js';
import { INHERIT_VISIBILITY } from '../model/read-relations.js';
import type { Condition } from './rules.js';

export const ROW_ACCESS = Symbol('lys:row-access');
export const ROW_RULES = Symbol('lys:row-rules');
export const FIELD_RULES = Symbol('lys:field-rules');
export const KEPT_ON_PURGE = Symbol('lys:kept-on-purge');
export const CROSSING_REFERENCES = Symbol('lys:crossing-references');

/** Whom a row belongs to. Its home is its client, or else its parent's home, or else its owner. */
export interface RowOwnership {
  /** The property that holds the client's id. */
  readonly organization?: string;
  /** Everyone reads the rows whose `organization` is null, as they do `'shared'` ones. */
  readonly sharedWhenNull?: boolean;
  /** The property that holds the owning user's id. */
  readonly owner?: string;
  /** By default, an owner who has left the row's client still reads that row, and nothing more. */
  readonly ownerReadsAfterLeaving?: boolean;
  /**
   * For a row that is its `owner`'s alone: the nullable property that holds the client in which it was made.
   * Its owner does not see it while they act in another client, and it is purged with this one.
   */
  readonly madeIn?: string;
  /** A to-one relation: the row belongs to whoever that parent belongs to. */
  readonly via?: string;
  /** By default, writing a row needs the `update` rule of its `via` parent, as an invoice's lines do. */
  readonly changesParent?: boolean;
  /** A to-one relation whose row this row's client may read, as a membership lets it read the user. */
  readonly enrols?: string;
  /** With `enrols`: these rows say who a client's members are. Other enrolments end when a user moves. */
  readonly isMembership?: boolean;
  /** Properties that are unique on purpose, although a conflict reveals a value that the caller may not read. */
  readonly globallyUnique?: readonly string[];
}

/**
 * Says how an entity's rows belong. Everyone reads `'shared'` rows, and nobody reads `'restricted'` ones,
 * except callers whose scope is all rows; only those callers write either kind.
 */
export function RowAccess(access: RowOwnership | 'shared' | 'restricted'): ClassDecorator {
  return (entity) => Reflect.defineMetadata(ROW_ACCESS, access, entity);
}

/** What a row rule can be about. */
export type RowOperation = 'read' | 'create' | 'update' | 'delete';

/** More about a row rule. */
export interface RowRuleOptions<E> {
  /** For `read` and `update`: what a row must meet once it is written. By default, the rule itself. */
  readonly after?: Condition<E>;
}

/** Who reads and who writes a column. Either is open to all if it is left out. */
export interface FieldRules<E> {
  /** Other callers get null, in a filter, an order and a total too, and cannot write the column. */
  readonly read?: Condition<E>;
  /** Other callers can only leave the column as it is, or at its default in a new row. */
  readonly write?: Condition<E>;
}

export interface DeclaredRowRule extends RowRuleOptions<unknown> {
  readonly operations: readonly RowOperation[];
  readonly condition: unknown;
}

export interface DeclaredFieldRule {
  readonly property: string;
  readonly rules: FieldRules<unknown>;
}

/**
 * Narrows who may do something with a row, among those whose scope has it. What may not be read may not be
 * changed, referred to, counted or reached through a child. With several rules, all must hold.
 *
 * ```ts
 * @RowRule('read', anyOf(holds(SEE_ALL_TICKETS), { assigneeId: CALLER }))
 * @RowRule(['update', 'delete'], { status: 'DRAFT' })
 * ```
 */
export function RowRule<E>(
  operations: RowOperation | readonly RowOperation[],
  condition: NoInfer<Condition<E>>,
  options: NoInfer<RowRuleOptions<E>> = {},
): (entity: abstract new () => E) => void {
  return (entity) => appendTo(ROW_RULES, entity, { operations: [operations].flat(), condition, ...options });
}

/**
 * Says who reads and who writes a column, or the key of a to-one relation.
 *
 * ```ts
 * @FieldRule({ read: holds(SEE_COSTS), write: holds(SET_COSTS) })
 * ```
 */
export function FieldRule<E extends object>(
  rules: NoInfer<FieldRules<E>>,
): (prototype: E, property: string) => void {
  return (prototype, property) => appendTo(FIELD_RULES, prototype.constructor, { property, rules });
}

/**
 * Whoever may see a row may also see what this relation leads to, whatever that entity's `@RowAccess`.
 * It leads to no other client's row, and that entity's row rules still apply.
 */
export function InheritVisibility(): PropertyDecorator {
  return (prototype, property) => Reflect.defineMetadata(INHERIT_VISIBILITY, true, prototype, property);
}

/** Lets this reference join two clients. Whoever writes it must still be able to read both rows. */
export function CrossesClients(): PropertyDecorator {
  return (prototype, property) => appendTo(CROSSING_REFERENCES, prototype.constructor, property);
}

/**
 * Keeps an entity's rows, and their children, when their client is purged. What they refer to stays too.
 *
 * ```ts
 * @KeptOnPurge('the law says to keep invoices for ten years')
 * ```
 */
export function KeptOnPurge(why: string): ClassDecorator {
  return (entity) => {
    if (!why?.trim()) throw new Error(`@KeptOnPurge on ${entity.name} needs a reason.`);
    appendTo(KEPT_ON_PURGE, entity, why);
  };
}
