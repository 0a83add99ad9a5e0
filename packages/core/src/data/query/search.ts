import type { Viewer } from '../../access/viewer.js';
import { LysError } from '../../errors/lys-error.js';
import { checkText } from '../model/column-values.js';
import type { EntityModel } from '../model/entity-model.js';
import { all, type Predicate, type SearchRun } from '../policy/predicate.js';
import { throughRelation } from './where.js';

/**
 * Letter case is settled here, not by the database, whose idea of it depends on its build and locale.
 * Undefined when there is nothing to search for.
 */
export function searchRun(text: string | null | undefined, maxLength: number): SearchRun | undefined {
  const wanted = checkText(text ?? '', 'search').trim();
  const characters = [...wanted.slice(0, 2 * maxLength + 1)];
  if (characters.length > maxLength) {
    throw LysError.at(
      'search',
      `must have at most ${maxLength} characters (limits.searchLength)`,
      'SEARCH_TOO_LONG',
    );
  }
  return wanted ? characters.map(spellingsOf) : undefined;
}

// Lower-case letters that no case mapping leads back to.
const ALSO: Readonly<Record<string, string>> = { Σ: 'ς', I: 'ı', ß: 'ẞ' };

function spellingsOf(character: string): string[] {
  const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
  const spellings = [character, lower, upper, upper.toLowerCase(), ALSO[upper] ?? ALSO[lower] ?? character];
  return [...new Set(spellings)].filter((spelling) => [...spelling].length === 1);
}

/** `path` is a column, or relations leading to one: `name`, `category.description`. */
export function searchCondition(model: EntityModel, viewer: Viewer, path: string, run: SearchRun): Predicate {
  const [property = '', ...rest] = path.split('.');
  if (rest.length > 0) {
    const relation = model.relation(property);
    return throughRelation(relation, viewer, searchCondition(relation.target, viewer, rest.join('.'), run));
  }
  const column = model.column(property);
  if (column.type !== 'string' && column.type !== 'text')
    throw new Error(`${property} is not text, so it cannot be searched.`);
  return all(model.policy.field(column, 'read', viewer), { kind: 'contains', column, run, negated: false });
}
