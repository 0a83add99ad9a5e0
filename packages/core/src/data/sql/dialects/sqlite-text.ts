import { sortKeyOf } from '../text/sort-key.js';
import { wordsOf } from '../text/words.js';
import type { TextSql } from './dialect.js';

/** Each connection has these. No index uses one, so that any other program can still write to the file. */
export const SQLITE_FUNCTIONS: Readonly<Record<string, (text: string) => string>> = {
  lys_lower: (text) => text.toLowerCase(),
  lys_sorted: sortKeyOf,
  lys_words: (text) => ` ${wordsOf(text).join(' ')}`,
};

const asGlob = (spellings: readonly string[]): string =>
  spellings.length > 1 ? `[${spellings.join('')}]` : spellings.join('').replace(/[*?[]/, '[$&]');

export const sqliteText: TextSql = {
  containsRun: (expression, run, bind, atStart) =>
    `${expression} GLOB ${bind(`${atStart ? '' : '*'}${run.map(asGlob).join('')}*`)}`,
  // SQLite's own LIKE ignores the case of ASCII letters, and of no others.
  like(expression, pattern, bind, ignoresCase) {
    const glob = (ignoresCase ? pattern.toLowerCase() : pattern).replace(/\\?[^]/gu, (part) =>
      part === '%' ? '*' : part === '_' ? '?' : asGlob([part.replace(/^\\(?=[^])/, '')]),
    );
    return `${ignoresCase ? `lys_lower(${expression})` : expression} GLOB ${bind(glob)}`;
  },
  hasWord: (expression, word, bind) => `instr(lys_words(${expression}), ${bind(` ${word}`)}) > 0`,
  sorted: (expression) => `lys_sorted(${expression})`,
  sortedValue: sortKeyOf,
};
