import type { Context } from '../../access/context.js';
import type { Viewer } from '../../access/viewer.js';
import { LysError } from '../../errors/lys-error.js';
import { checkText } from '../model/column-values.js';
import { type ColumnModel, type EntityModel, isText } from '../model/entity-model.js';
import { all, any, matching, NEVER, type Predicate } from '../policy/predicate.js';
import { toSql } from '../policy/to-sql.js';
import { hiddenColumnName } from '../sql/sorted.js';
import { wordsOf } from '../sql/text/words.js';
import { type Store, transactionOf } from '../store.js';
import { type ColumnPath, columnPath } from './paths.js';
import { throughRelation } from './where.js';

const MAX_WORDS = 16;

export function searchText(text: string, maxLength: number, path = 'search'): string {
  if ([...checkText(text, path).slice(0, 2 * maxLength + 1)].length <= maxLength) return text;
  throw LysError.at(
    path,
    `must have at most ${maxLength} characters (limits.searchLength)`,
    'SEARCH_TOO_LONG',
  );
}

// Lower-case letters that no case mapping leads back to.
const ALSO: Readonly<Record<string, string>> = { Σ: 'ς', I: 'ı', ß: 'ẞ' };

function spellingsOf(character: string): string[] {
  const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
  const spellings = [character, lower, upper, upper.toLowerCase(), ALSO[upper] ?? ALSO[lower] ?? character];
  return [...new Set(spellings)].filter((spelling) => [...spelling].length === 1);
}

/** Letter case is settled here, not by the database, whose idea of it depends on its build and locale. */
export function containing(column: ColumnModel, text: string, atStart = false): Predicate {
  const run = [...text].map(spellingsOf);
  return matching(column, (sql, source) => {
    sql.mayScan = true;
    return sql.dialect.text.containsRun(sql.column(source, column), run, sql.bind, atStart);
  });
}

export function containsCondition(
  model: EntityModel,
  viewer: Viewer,
  paths: readonly string[],
  text: string,
): Predicate {
  const found = paths.map((path) => textPath(model, path));
  return any(...found.map((path) => atPath(model, viewer, path, containing(path.column, text))));
}

/** Each word of the text begins a word of one of the columns. */
export function wordsCondition(
  store: Store,
  ctx: Context,
  model: EntityModel,
  names: readonly string[],
  text: string,
): Predicate {
  const words = [...new Set(wordsOf(text))];
  if (words.length > MAX_WORDS)
    throw LysError.at('search', `must have at most ${MAX_WORDS} words`, 'SEARCH_TOO_LONG');
  const paths = names.map((path) => textPath(model, path));
  const { wordIndex } = store.dialect;
  // MariaDB's index has only what is committed.
  const hasIndex = !!wordIndex && !(wordIndex.narrow && transactionOf(ctx)?.written);
  const isIndexed = ({ relations, column }: ColumnPath): boolean =>
    hasIndex &&
    (relations.at(-1)?.target ?? model).indexes.some(
      ({ columns, options }) => options.words && columns[0] === column,
    );
  // Neither database uses an index for one side of an OR that is a sub-query, and MariaDB none for any.
  const isUnion =
    paths.length > 1 &&
    paths.every(isIndexed) &&
    (!!wordIndex?.narrow || paths.some(({ relations }) => relations.length > 0));

  const found = words.map((word) => {
    const ways = paths.map((path) =>
      atPath(model, ctx.viewer, path, hasWord(path.column, word, isIndexed(path))),
    );
    return isUnion ? unionOf(model, model.policy.rows('read', ctx.viewer), ways) : any(...ways);
  });
  return words.length > 0 ? all(...found) : NEVER;
}

function hasWord(column: ColumnModel, word: string, isIndexed: boolean): Predicate {
  return matching(
    column,
    (sql, source) => {
      const { text, wordIndex } = sql.dialect;
      // How many rows a word has decides the best plan.
      sql.isAdHoc = true;
      const hidden = sql.column(source, { name: hiddenColumnName(column.name, 'words') });
      const narrowed = isIndexed && wordIndex?.narrow?.(hidden, word, sql.bind);
      return (narrowed ? `${narrowed} AND ` : '') + text.hasWord(sql.column(source, column), word, sql.bind);
    },
    isIndexed,
  );
}

function unionOf(model: EntityModel, readable: Predicate, ways: readonly Predicate[]): Predicate {
  return matching(
    model.id,
    (sql, source) => {
      const selects = ways.map((way) => {
        const each = sql.nested(model);
        return `SELECT ${sql.column(each, model.id)} FROM ${sql.from(each)} WHERE ${toSql(sql, each, all(readable, way))}`;
      });
      const found = sql.nested(model);
      return `${sql.column(source, model.id)} IN (SELECT ${sql.column(found, model.id)} FROM (${selects.join(' UNION ')}) ${found.alias})`;
    },
    true,
  );
}

function textPath(model: EntityModel, path: string): ColumnPath {
  const found = columnPath(model, path);
  if (!isText(found.column))
    throw new Error(`${found.column.property} is not text, so it cannot be searched.`);
  return found;
}

function atPath(
  model: EntityModel,
  viewer: Viewer,
  { relations, column }: ColumnPath,
  test: Predicate,
): Predicate {
  const shown = all((relations.at(-1)?.target ?? model).policy.field(column, 'read', viewer), test);
  return relations.reduceRight((inner, relation) => throughRelation(relation, viewer, inner), shown);
}
