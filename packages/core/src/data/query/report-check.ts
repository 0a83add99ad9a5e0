import { keywordOf, type Token } from '../sql/tokens.js';

/** Stand for what a template interpolates. No SQL has a use for either character. */
export const [TABLE, VALUE] = ['\u{f8fe}', '\u{f8ff}'];

const OPENS_TABLE = ['FROM', 'JOIN', 'STRAIGHT_JOIN', 'TABLE'];
const ENDS_FROM = [
  'SELECT',
  'WITH',
  'VALUES',
  'WHERE',
  'GROUP',
  'HAVING',
  'WINDOW',
  'ORDER',
  'LIMIT',
  'UNION',
  'EXCEPT',
  'INTERSECT',
];
const WRITES = ['UPDATE', 'DELETE', 'MERGE', 'INTO', ';'];
/** Functions that give rows, and read no table. */
const TABLE_FUNCTIONS = /^(generate_series|unnest|jsonb?_\w+|regexp_split_to_table|string_to_table)$/i;

/** What is known inside one pair of brackets. */
interface Level {
  hasSelect: boolean;
  inFrom: boolean;
  expectsTable: boolean;
  /** Those that a WITH has named here. */
  readonly names: Set<string>;
  /** The one that is being defined. Inside its own brackets, that name is still a table's. */
  defining?: string;
  isRecursive?: boolean;
}

/**
 * Refuses a report that could read a table other than its queries, or write. It guards against an author's
 * slip. A stored function that the report calls is the author's own, and reads what it likes.
 */
export function checkReport(
  tokens: readonly Token[],
  values: number,
  isTable: (name: string) => boolean,
): void {
  const keywords = tokens.map(keywordOf);
  if (
    !['SELECT', 'WITH'].includes(keywords.find((each) => each !== '(') ?? '') ||
    keywords.some((each) => WRITES.includes(each))
  )
    throw new Error('A report is one SELECT with no semicolon, and writes nothing.');
  if (keywords.filter((each) => each === TABLE || each === VALUE).length !== values)
    throw new Error('A report has a ${…} inside quotes or a comment. Write it by itself.');
  // The databases read these differently, and so might not see the text that was checked.
  if (
    tokens.some(({ kind, value }) =>
      kind === 'text' ? value.includes('\\') : kind === 'mark' && '$#\'"`'.includes(value),
    )
  )
    throw new Error(
      'A report has $, #, an open quote, or a backslash in a text. Bind such a text with ${…}.',
    );

  const levels: Level[] = [{ hasSelect: false, inFrom: false, expectsTable: false, names: new Set() }];
  for (const [index, { kind, value }] of tokens.entries()) {
    const [level, keyword = '', next] = [levels.at(-1) as Level, keywords[index], keywords[index + 1]];
    const { expectsTable, inFrom } = level;
    const isName = kind === 'word' || kind === 'name' || kind === 'text';
    if (keyword === 'LATERAL') continue;
    if (keyword === TABLE && expectsTable && !isAlias(tokens[index + 1]))
      throw new Error('A query in a report needs an alias, as in FROM ${tickets} ticket.');
    level.expectsTable = false;
    if (keyword === '(')
      levels.push({ hasSelect: false, inFrom: expectsTable, expectsTable, names: new Set() });
    else if (keyword === ')') close(levels, next);
    else if (keywords[index - 1] === '.' || keywords[index - 1] === 'AS') continue;
    else if (ENDS_FROM.includes(keyword))
      Object.assign(level, { inFrom: false, hasSelect: keyword !== 'WITH' });
    else if (opensTable(keyword, level, keywords[index - 1]) || (keyword === ',' && inFrom))
      Object.assign(level, { inFrom: true, expectsTable: true });
    else if (isName && (expectsTable || (keywords[index - 1] === 'IN' && isTable(value)))) {
      const isOwn =
        next === '('
          ? TABLE_FUNCTIONS.test(value)
          : next !== '.' && levels.some(({ names }) => names.has(value.toLowerCase()));
      if (!isOwn || isTable(value))
        throw new Error(
          `A report reads ${value}, which is none of its queries and so has no scope. Write FROM \${database.query(ctx, Entity)} t.`,
        );
    } else if (keyword === 'RECURSIVE') level.isRecursive = true;
    else if (isName && !level.hasSelect && ['WITH', 'RECURSIVE', ','].includes(keywords[index - 1] ?? '')) {
      level.defining = value.toLowerCase();
      if (level.isRecursive) level.names.add(level.defining);
    }
  }
}

function close(levels: Level[], next: string | undefined): void {
  levels.splice(Math.max(1, levels.length - 1));
  const { defining, names } = levels.at(-1) as Level;
  // Before AS, the brackets held its columns.
  if (defining && next !== 'AS') names.add(defining);
}

// SQLite would do without one, and so let a test pass that fails elsewhere.
function isAlias(token: Token | undefined): boolean {
  const follows = [...ENDS_FROM, 'JOIN', 'LEFT', 'RIGHT', 'INNER', 'CROSS', 'FULL', 'ON', 'USING'];
  return token?.kind === 'name' || (token?.kind === 'word' && !follows.includes(keywordOf(token)));
}

// FROM is also in EXTRACT(YEAR FROM …) and in IS DISTINCT FROM.
function opensTable(keyword: string, { hasSelect }: Level, previous: string | undefined): boolean {
  return keyword === 'FROM' ? hasSelect && previous !== 'DISTINCT' : OPENS_TABLE.includes(keyword);
}
