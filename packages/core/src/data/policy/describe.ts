import type { Link } from '../model/entity-model.js';
import { ALWAYS, NEVER, type Predicate } from './predicate.js';

/** A predicate in words, for `lys access`. */
export function describe(predicate: Predicate): string {
  if (predicate === ALWAYS) return 'anyone';
  if (predicate === NEVER) return 'nobody';
  switch (predicate.kind) {
    case 'all':
    case 'any':
      return predicate.terms
        .map((term) => ('terms' in term ? `(${describe(term)})` : describe(term)))
        .join(predicate.kind === 'all' ? ' and ' : ' or ');
    case 'viewer':
      return predicate.words;
    case 'related': {
      const { link, term, negated } = predicate;
      const isOne = link.to === link.target.id;
      const subject = `${negated ? 'no' : isOne ? 'its' : 'one of its'} ${nameOf(link)}`;
      return term === ALWAYS ? `${subject} exists` : `${subject} has (${describe(term)})`;
    }
    case 'null':
      return `${predicate.column.property} is ${predicate.negated ? 'not ' : ''}null`;
    case 'among': {
      const { column, values, negated } = predicate;
      const list = values.map(written).join(', ');
      return `${column.property} is ${negated ? 'not ' : ''}${values.length > 1 ? `one of ${list}` : list}`;
    }
    case 'compare':
      return `${predicate.column.property} ${predicate.operator} ${written(predicate.value)}`;
    case 'match':
      return `${predicate.column.property} ${predicate.negated ? 'lacks' : 'has'} a text`;
  }
}

const nameOf = (link: Link): string => ('property' in link ? String(link.property) : link.target.label);
const written = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));
