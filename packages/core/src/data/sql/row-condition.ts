// The SQL of a check or of a partial index, which is written once for all the databases.
import { snakeCase } from '../../runtime/names.js';
import type { ColumnShape } from '../model/entity-model.js';
import type { Dialect } from './dialects/dialect.js';
import { keywordOf, textOf, type Token, tokensOf } from './tokens.js';

/** The condition with each column in double quotes, under the name that `columnOf` gives it. */
export function withColumnNames(condition: string, columnOf: (name: string) => string | undefined): string {
  const named = tokensOf(condition).map((token, index, tokens): Token => {
    const mayBeColumn =
      token.kind === 'name' || (token.kind === 'word' && keywordOf(tokens[index + 1]) !== '(');
    const isKeyword = token.kind === 'word' && token.value === token.value.toUpperCase();
    const column = mayBeColumn && (columnOf(token.value) ?? (!isKeyword && columnOf(snakeCase(token.value))));
    return column ? { ...token, kind: 'name', value: column } : token;
  });
  return textOf(named).trim();
}

export function columnsIn(condition: string | undefined): string[] {
  return [...new Set(tokensOf(condition ?? '').flatMap(({ kind, value }) => (kind === 'name' ? value : [])))];
}

/** The same for two conditions that differ only in spacing, or in the case of their keywords. */
export function gistOf(condition: string): string {
  return textOf(
    tokensOf(condition).map((token) => ({ ...token, value: keywordOf(token) || token.value, spaced: true })),
  );
}

// What stands between two values that are compared.
const BETWEEN_VALUES = /^([<>!]?=|<>?|>|,|AND|OR|NOT|IS|IN|BETWEEN|LIKE|CASE|WHEN|THEN|ELSE|END)$/;

/** A condition from `withColumnNames`, as one database reads it. */
export function conditionFor(
  dialect: Dialect,
  condition: string,
  shapeOf: (column: string) => ColumnShape | undefined,
  qualify: (quoted: string) => string = (quoted) => quoted,
): string {
  const tokens = tokensOf(condition);
  const spell = (token: Token): string | undefined => {
    if (token.kind === 'text') return dialect.literal(token.value);
    if (token.kind !== 'name')
      return /^(CHAR_)?LENGTH$/.test(keywordOf(token)) ? dialect.characterCount : undefined;
    const [name, shape] = [qualify(dialect.quote(token.value)), shapeOf(token.value)];
    return shape ? dialect.asNumber(name, shape) : name;
  };
  const isInexact = (token: Token): boolean =>
    !dialect.hasDecimals && token.kind === 'name' && shapeOf(token.value)?.type === 'decimal';

  let at = 0;
  // Where decimals are doubles, 0.1 + 0.2 is not 0.3 until it is rounded.
  const group = (): string => {
    let [text, value, start, computes] = ['', '', at, false];
    const endValue = (end: number): void => {
      text += computes && tokens.slice(start, end).some(isInexact) ? ` ROUND(${value}, 6)` : value;
      [value, start, computes] = ['', end + 1, false];
    };
    for (let token = tokens[at++]; token && keywordOf(token) !== ')'; token = tokens[at++]) {
      const [keyword, written] = [keywordOf(token), textOf([token], spell)];
      if (BETWEEN_VALUES.test(keyword)) {
        endValue(at - 1);
        text += written;
      } else value += keyword === '(' ? `${written}${group()})` : written;
      computes ||= /^[-+*/]$/.test(keyword);
    }
    endValue(at - 1);
    return text;
  };
  return group();
}
