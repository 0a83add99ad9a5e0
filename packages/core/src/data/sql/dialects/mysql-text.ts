import { ACCENTS, SEARCHED_LENGTH, SEPARATORS, spellingsOf, WORD_LENGTH } from '../text/words.js';
import { quoteWith } from '../tokens.js';
import { regexOf, type TextSql, type WordIndexSql } from './dialect.js';

export const mysqlString = (text: string): string => quoteWith("'", text.replaceAll('\\', '\\\\'));

/** Each server runs only its own comments: any MariaDB, MariaDB from 10.10 on, and MySQL. */
const IN_UNICODE =
  '/*M! COLLATE utf8mb4_unicode_520_nopad_ci */ /*M!101000 COLLATE utf8mb4_uca1400_nopad_as_cs */ ' +
  '/*!80000 COLLATE utf8mb4_0900_as_cs */';

const replaced = (expression: string, characters: string, by: string): string =>
  `REGEXP_REPLACE(${expression}, ${mysqlString(characters)}, '${by}')`;

/** The searched part of a text, with some letters spelled out. */
function spelledOut(expression: string, plainSpellings: readonly string[]): string {
  return plainSpellings.reduce(
    (text, plain) => replaced(text, `[${spellingsOf(plain)}]`, plain),
    `LEFT(${expression}, ${SEARCHED_LENGTH})`,
  );
}

const PAIRS = ['ss', 'ae', 'oe'];

export const mysqlText: TextSql = {
  containsRun: (expression, run, bind, atStart) => `${expression} REGEXP ${bind(regexOf(run, atStart))}`,
  like: (expression, pattern, bind, ignoresCase) =>
    ignoresCase
      ? `LOWER(${expression}) LIKE ${bind(pattern.toLowerCase())}`
      : `${expression} LIKE ${bind(pattern)}`,
  hasWord(expression, word, bind) {
    const letters = [...word].map((letter) => `[${ACCENTS}]*[${spellingsOf(letter)}]`).join('');
    const pairs = PAIRS.filter((pair) => [...pair].some((letter) => word.includes(letter)));
    return `${spelledOut(expression, pairs)} REGEXP ${bind(`(?<![^${SEPARATORS}])${letters}`)}`;
  },
  sorted: (expression) => `${expression} ${IN_UNICODE}`,
  sortedValue: (text) => text,
  sortedColumn(length, serverVersion) {
    const [major = 0, minor = 0] = serverVersion.split('.').map(Number);
    const inMariadb = major * 100 + minor >= 1010 ? 'uca1400_nopad_as_cs' : 'unicode_520_nopad_ci';
    return `varchar(${length}) COLLATE utf8mb4_${serverVersion.includes('MariaDB') ? inMariadb : '0900_as_cs'}`;
  },
};

// FULLTEXT leaves out short words and common ones. With this before it, no word is either.
const PADDING = 'zz';

export const mysqlWordIndex: WordIndexSql = {
  hiddenColumn(column) {
    const plain = replaced(spelledOut(column, [...PAIRS, 'o', 'l', 'd', 'i']), `[${ACCENTS}]`, '');
    const words = replaced(`CONCAT(' ', ${plain})`, `[${SEPARATORS}]+`, ` ${PADDING}`);
    const cut = replaced(words, `(?<=[^ ]{${WORD_LENGTH + PADDING.length}})[^ ]+`, '');
    return `longtext COLLATE utf8mb4_unicode_ci GENERATED ALWAYS AS (${cut}) STORED INVISIBLE`;
  },
  create: (index, table, _column, hidden) => `CREATE FULLTEXT INDEX ${index} ON ${table} (${hidden})`,
  // In other scripts, the server has its own idea of where a word ends.
  narrow: (hidden, word, bind) =>
    /^[a-z\d]+$/.test(word)
      ? `MATCH (${hidden}) AGAINST (${bind(`${PADDING}${word}*`)} IN BOOLEAN MODE)`
      : undefined,
};
