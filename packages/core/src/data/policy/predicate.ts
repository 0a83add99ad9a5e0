import type { Viewer } from '../../access/viewer.js';
import type { ColumnModel, Link } from '../model/entity-model.js';
import type { Source, Sql } from '../sql/sql.js';

export type Ordering = '<' | '<=' | '>' | '>=';

/** A test of one column. Only `null` is ever true of NULL, negated or not. */
export type ColumnTest = { readonly column: ColumnModel } & (
  | { readonly kind: 'null'; readonly negated: boolean }
  | { readonly kind: 'among'; readonly values: readonly unknown[]; readonly negated: boolean }
  | { readonly kind: 'compare'; readonly operator: Ordering; readonly value: unknown }
  | Match
);

/** A test that only the database can make, such as a search. Filters hold these, and no policy does. */
export interface Match {
  readonly kind: 'match';
  readonly write: (sql: Sql, source: Source) => string;
  readonly negated: boolean;
  /** It searches for words, which is dear without its index. */
  readonly seeksWords?: boolean;
}

/** Some linked row meets `term`. */
export interface Related {
  readonly kind: 'related';
  readonly link: Link;
  readonly term: Predicate;
  readonly negated: boolean;
}

/** A part that depends on who asks. `forViewer` replaces it, before the tree becomes SQL or meets a row. */
export interface ViewerTest {
  readonly kind: 'viewer';
  readonly words: string;
  readonly resolve: (viewer: Viewer) => Predicate;
  /** Whether it can differ between two rows of one client. */
  readonly readsRow: boolean;
}

export interface Junction {
  readonly kind: 'all' | 'any';
  readonly terms: readonly Predicate[];
}

export type Leaf = ColumnTest | Related | ViewerTest;

/**
 * A condition on a row: a policy, or a query's filter. Negation is pushed down to the leaves, so SQL's third
 * truth value never matters. Build one with the functions below, which fold constants away.
 */
export type Predicate = Junction | Leaf;

export const ALWAYS: Predicate = { kind: 'all', terms: [] };
export const NEVER: Predicate = { kind: 'any', terms: [] };

export const truth = (holds: boolean): Predicate => (holds ? ALWAYS : NEVER);
export const isConstant = (predicate: Predicate): boolean => predicate === ALWAYS || predicate === NEVER;

export const all = (...terms: readonly Predicate[]): Predicate => junction('all', terms);
export const any = (...terms: readonly Predicate[]): Predicate => junction('any', terms);

export function junction(kind: Junction['kind'], given: readonly Predicate[]): Predicate {
  const [neutral, decisive] = kind === 'all' ? [ALWAYS, NEVER] : [NEVER, ALWAYS];
  const terms: Predicate[] = [];
  for (const term of given) {
    if (term === decisive) return decisive;
    if (term.kind === kind) for (const inner of term.terms) add(terms, inner, kind);
    else add(terms, term, kind);
  }
  return terms.length > 1 ? { kind, terms } : (terms[0] ?? neutral);
}

/** Two conditions on the same parent become one, and so one sub-query. */
function add(terms: Predicate[], term: Predicate, kind: Junction['kind']): void {
  if (term.kind === 'related' && !term.negated && term.link.to === term.link.target.id) {
    for (const [index, other] of terms.entries()) {
      if (other.kind !== 'related' || other.negated || other.link !== term.link) continue;
      terms[index] = related(term.link, junction(kind, [other.term, term.term]));
      return;
    }
  }
  terms.push(term);
}

export function isNull(column: ColumnModel): Predicate {
  return column.nullable ? { kind: 'null', column, negated: false } : NEVER;
}

export function among(column: ColumnModel, values: readonly unknown[]): Predicate {
  return values.length > 0 ? { kind: 'among', column, values, negated: false } : NEVER;
}

export function matching(column: ColumnModel, write: Match['write'], seeksWords = false): Predicate {
  return { kind: 'match', column, write, negated: false, seeksWords };
}

export function related(link: Link, term: Predicate): Predicate {
  return term === NEVER ? NEVER : { kind: 'related', link, term, negated: false };
}

export function byViewer(words: string, resolve: ViewerTest['resolve'], readsRow = false): Predicate {
  return { kind: 'viewer', words, resolve, readsRow };
}

/** True of exactly the rows that the predicate is not true of, those that hold NULL included. */
export function not(predicate: Predicate): Predicate {
  switch (predicate.kind) {
    case 'all':
    case 'any':
      return junction(predicate.kind === 'all' ? 'any' : 'all', predicate.terms.map(not));
    case 'viewer':
      return byViewer(
        `not (${predicate.words})`,
        (viewer) => not(predicate.resolve(viewer)),
        predicate.readsRow,
      );
    case 'related':
    case 'null':
      return { ...predicate, negated: !predicate.negated };
    default:
      return any(opposite(predicate), isNull(predicate.column));
  }
}

const OPPOSITES = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;

/** SQL's NOT, under which a comparison with NULL stays untrue. */
export function opposite(predicate: Predicate): Predicate {
  switch (predicate.kind) {
    case 'all':
    case 'any':
      return junction(predicate.kind === 'all' ? 'any' : 'all', predicate.terms.map(opposite));
    case 'compare':
      return { ...predicate, operator: OPPOSITES[predicate.operator] };
    case 'viewer':
      return not(predicate);
    default:
      return { ...predicate, negated: !predicate.negated };
  }
}

/** Replaces the leaves that are about the row itself, and folds what that decides. */
export function rewrite(predicate: Predicate, replace: (leaf: Leaf) => Predicate): Predicate {
  if (!('terms' in predicate)) return replace(predicate);
  const { kind } = predicate;
  const decisive = kind === 'all' ? NEVER : ALWAYS;
  const terms: Predicate[] = [];
  for (const term of predicate.terms) {
    const replaced = rewrite(term, replace);
    if (replaced === decisive) return decisive;
    terms.push(replaced);
  }
  return junction(kind, terms);
}

/** The leaves that are about the row itself, and not about a related one. */
export function leavesOf(predicate: Predicate): Leaf[] {
  return 'terms' in predicate ? predicate.terms.flatMap(leavesOf) : [predicate];
}
