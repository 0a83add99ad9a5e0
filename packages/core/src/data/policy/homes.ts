import type { ColumnModel, Fields } from '../model/entity-model.js';
import type { Source, Sql } from '../sql/sql.js';
import type { Ownership } from './ownership.js';
import { all, ALWAYS, among, any, isNull, NEVER, not, type Predicate, related, truth } from './predicate.js';
import type { Policy } from './policy.js';
import { flag } from './to-sql.js';

// A row has one home. It is the first of these that applies: its client; shared, if it is declared so; its
// parent's home; its owner. A row with none of them, such as a restricted one, is nobody's.

/** At most one of the three is set. */
export interface Home {
  readonly clientId?: string;
  readonly shared?: boolean;
  readonly userId?: string;
}

export type IdTest = (column: ColumnModel) => Predicate;

export const isSet: IdTest = (column) => not(isNull(column));

/** The row is shared by its own declaration, and not through a parent. */
export function sharedItself({ shared, declared, client }: Ownership): Predicate {
  return client && declared.sharedWhenNull ? isNull(client) : truth(shared);
}

/** The row's own client column says nothing of its home. */
export function leftOpen({ shared, declared, client }: Ownership): Predicate {
  if (shared || declared.sharedWhenNull) return NEVER;
  return client ? isNull(client) : ALWAYS;
}

/** The row has a parent that meets a condition. */
export function ofParent(
  { parent, above }: Ownership,
  condition: (above: Ownership) => Predicate,
): Predicate {
  if (!parent || !above) return NEVER;
  const term = condition(above);
  return term === ALWAYS ? isSet(parent.from) : related(parent, term);
}

/** The row has no parent, or one that meets a condition. */
export function ofAnyParent(own: Ownership, condition: (above: Ownership) => Predicate): Predicate {
  if (!own.parent || !own.above) return ALWAYS;
  const term = condition(own.above);
  return term === ALWAYS ? ALWAYS : any(isNull(own.parent.from), related(own.parent, term));
}

export function isShared(own: Ownership): Predicate {
  return any(sharedItself(own), all(leftOpen(own), ofParent(own, isShared)));
}

/** The row's home is a client whose id passes a test. */
export function inClient(own: Ownership, test: IdTest): Predicate {
  const inherited = ofParent(own, (above) => inClient(above, test));
  return any(own.client ? test(own.client) : NEVER, all(leftOpen(own), inherited));
}

/** The row is not shared, and has either no client or one whose id passes a test. */
export function within(own: Ownership, test: IdTest): Predicate {
  const inherited = ofAnyParent(own, (above) => within(above, test));
  return any(own.client ? test(own.client) : NEVER, all(leftOpen(own), inherited));
}

/** The row's home is a user whose id passes a test. */
export function ofUser(own: Ownership, test: IdTest): Predicate {
  const inherited = ofParent(own, (above) => ofUser(above, test));
  const owned = own.owner ? all(test(own.owner), ofAnyParent(own, isNobodys)) : NEVER;
  return all(leftOpen(own), any(inherited, owned));
}

export function isNobodys(own: Ownership): Predicate {
  return all(leftOpen(own), own.owner ? isNull(own.owner) : ALWAYS, ofAnyParent(own, isNobodys));
}

export function livesAt({ ownership: own }: Policy, { clientId, shared, userId }: Home): Predicate {
  if (clientId) return inClient(own, (column) => among(column, [clientId]));
  if (userId) return ofUser(own, (column) => among(column, [userId]));
  return shared ? isShared(own) : isNobodys(own);
}

/** A row's home, given that of its parent. */
export function homeOf({ ownership: own }: Policy, row: Fields, parent: Home = {}): Home {
  const [clientId, userId] = [own.client, own.owner].map((column) => column && row[column.property]);
  if (typeof clientId === 'string') return { clientId };
  if (own.shared || own.declared.sharedWhenNull) return { shared: true };
  if (parent.clientId ?? parent.shared ?? parent.userId) return parent;
  return typeof userId === 'string' ? { userId } : {};
}

/** A select list that `readHome` reads. */
export function homeColumns(sql: Sql, source: Source): string {
  const own = source.model.policy.ownership;
  const [client, user] = (['client', 'owner'] as const).map((kind) => idOf(sql, source, own, kind) ?? 'NULL');
  return `${client}, ${flag(sql, source, isShared(own))}, ${user}`;
}

export function readHome([clientId, shared, userId]: readonly unknown[]): Home {
  if (typeof clientId === 'string') return { clientId };
  if (Number(shared)) return { shared: true };
  return typeof userId === 'string' ? { userId } : {};
}

/** The id of a row's client or user, as an expression. Undefined if it can have none. */
export function idOf(sql: Sql, source: Source, own: Ownership, kind: 'client' | 'owner'): string | undefined {
  const { parent, above, declared } = own;
  const column = own[kind];
  const itself = column && sql.column(source, column);
  if (!parent || !above || declared.sharedWhenNull) return itself;
  const other = sql.nested(parent.target);
  const ofAbove = idOf(sql, other, above, kind);
  if (!ofAbove) return itself;
  const joined = `${sql.column(other, parent.to)} = ${sql.column(source, parent.from)}`;
  const inherited = `(SELECT ${ofAbove} FROM ${sql.from(other)} WHERE ${joined})`;
  if (!itself) return inherited;
  return kind === 'client' ? `COALESCE(${itself}, ${inherited})` : `COALESCE(${inherited}, ${itself})`;
}
