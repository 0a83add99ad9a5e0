import { quoteWith } from '../tokens.js';
import { ACCENTS, PLAIN_SPELLINGS, SEARCHED_LENGTH, SEPARATORS, WORD_LENGTH } from '../text/words.js';
import { regexOf, type TextSql, type WordIndexSql } from './dialect.js';

const IN_UNICODE = 'COLLATE "und-x-icu"';

export const postgresText: TextSql = {
  containsRun: (expression, run, bind, atStart) => `${expression} ~ ${bind(regexOf(run, atStart))}`,
  like: (expression, pattern, bind, ignoresCase) =>
    `${expression} ${ignoresCase ? `${IN_UNICODE} ILIKE` : 'LIKE'} ${bind(pattern)}`,
  // A word holds neither a quote nor a backslash.
  hasWord: (expression, word, bind) => `lys_words(${expression}) @@ CAST(${bind(`'${word}':*`)} AS tsquery)`,
  sorted: (expression) => `${expression} ${IN_UNICODE}`,
  sortedValue: (text) => text,
};

export const postgresWordIndex: WordIndexSql = {
  create: (index, table, column) => `CREATE INDEX ${index} ON ${table} USING gin (lys_words(${column}))`,
  fence: ' OFFSET 0',
};

const spelledPlainly = Object.entries(PLAIN_SPELLINGS).reduce(
  (text, [letter, plain]) => `replace(${text}, '${letter}', '${plain}')`,
  'plain',
);

/** `wordsOf`, with no extension to install. Its cost keeps the planner from calling it for every row. */
export const CREATE_WORDS_FUNCTION = `CREATE OR REPLACE FUNCTION lys_words(text) RETURNS tsvector
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 500 AS $$
DECLARE plain text COLLATE "C" := lower(left($1, ${SEARCHED_LENGTH}) ${IN_UNICODE});
BEGIN
  IF octet_length(plain) > length(plain) THEN
    plain := normalize(regexp_replace(normalize(plain, NFD), '[${ACCENTS}]', '', 'g'), NFC);
    plain := ${spelledPlainly};
  END IF;
  plain := regexp_replace(plain, ${quoteWith("'", `[${SEPARATORS}]+`)}, ' ', 'g');
  RETURN array_to_tsvector(array_remove(CAST(string_to_array(plain, ' ') AS varchar(${WORD_LENGTH})[]), ''));
END $$`;
