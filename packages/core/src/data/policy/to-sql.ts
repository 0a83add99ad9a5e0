import type { EntityModel } from '../model/entity-model.js';
import type { Source, Sql } from '../sql/sql.js';
import { ALWAYS, leavesOf, type Predicate } from './predicate.js';

/** A predicate as a condition on a table. It must have been through `forViewer`. */
export function toSql(sql: Sql, source: Source, predicate: Predicate): string {
  switch (predicate.kind) {
    case 'all':
    case 'any': {
      if (predicate.terms.length === 0) return predicate.kind === 'all' ? '1 = 1' : '1 = 0';
      const terms = predicate.terms.map((term) => `(${toSql(sql, source, term)})`);
      return terms.join(predicate.kind === 'all' ? ' AND ' : ' OR ');
    }
    case 'null':
      return `${sql.column(source, predicate.column)} IS ${predicate.negated ? 'NOT ' : ''}NULL`;
    case 'among':
      return negatedIf(predicate.negated, sql.isAmong(source, predicate.column, predicate.values));
    case 'compare': {
      const { column, operator, value } = predicate;
      return `${sql.column(source, column)} ${operator} ${sql.value(column, value)}`;
    }
    case 'match':
      return negatedIf(predicate.negated, predicate.write(sql, source));
    case 'related': {
      const { link, term, negated } = predicate;
      const other = sql.nested(link.target);
      const joined = `${sql.column(other, link.to)} = ${sql.column(source, link.from)}`;
      const condition = term === ALWAYS ? joined : `${joined} AND (${toSql(sql, other, term)})`;
      return `${negated ? 'NOT ' : ''}EXISTS (SELECT 1 FROM ${sql.from(other)} WHERE ${condition})`;
    }
    case 'viewer':
      throw new Error(`No viewer was given for: ${predicate.words}.`);
  }
}

const negatedIf = (negated: boolean, condition: string): string =>
  negated ? `NOT (${condition})` : condition;

/** A value where `readable` holds, and NULL elsewhere. */
export function masked(sql: Sql, source: Source, value: string, readable = ALWAYS): string {
  return readable === ALWAYS ? value : `CASE WHEN ${toSql(sql, source, readable)} THEN ${value} END`;
}

/** A predicate as a value to select: 1 or 0. */
export function flag(sql: Sql, source: Source, predicate: Predicate): string {
  return `CASE WHEN ${toSql(sql, source, predicate)} THEN 1 ELSE 0 END`;
}

/** Whether a sub-query of the predicate may read this table. */
export function readsTable(predicate: Predicate, model: EntityModel): boolean {
  return leavesOf(predicate).some(
    (leaf) =>
      (leaf.kind === 'match' && !!leaf.seeksWords) ||
      (leaf.kind === 'related' && (leaf.link.target === model || readsTable(leaf.term, model))),
  );
}
