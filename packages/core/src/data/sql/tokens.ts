/** One piece of SQL that an app wrote. */
export interface Token {
  /** A `name` is in double quotes or backticks, and a `text` in single quotes. */
  readonly kind: 'word' | 'name' | 'text' | 'number' | 'mark';
  /** Without its quotes. */
  readonly value: string;
  /** Whether white space or a comment comes before it. */
  readonly spaced: boolean;
}

const TOKEN =
  /(?<gap>\s+|--.*|\/\*[^]*?\*\/)|(?<text>'(?:[^']|'')*')|(?<name>"(?:[^"]|"")*"|`(?:[^`]|``)*`)|(?<word>[\p{L}_][\p{L}\p{N}_]*)|(?<number>\d+\.?\d*)|(?<mark>[<>!]=|<>|[^])/gu;

/** Comments are left out. */
export function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  let spaced = false;
  for (const { 0: written, groups = {} } of text.matchAll(TOKEN)) {
    const kind = Object.keys(groups).find((each) => groups[each] !== undefined) as Token['kind'] | 'gap';
    const mark = written.charAt(0);
    const value =
      kind === 'text' || kind === 'name' ? written.slice(1, -1).replaceAll(mark + mark, mark) : written;
    if (kind !== 'gap') tokens.push({ kind, value, spaced });
    spaced = kind === 'gap';
  }
  return tokens;
}

/** A word in capitals, or a mark. Empty for anything else, so that no quoted text passes for a keyword. */
export function keywordOf(token: Token | undefined): string {
  return token?.kind === 'word' || token?.kind === 'mark' ? token.value.toUpperCase() : '';
}

export const quoteWith = (mark: string, text: string): string =>
  mark + (text.includes(mark) ? text.replaceAll(mark, mark + mark) : text) + mark;

/** The tokens as standard SQL, except where `spell` gives another spelling. */
export function textOf(tokens: readonly Token[], spell?: (token: Token) => string | undefined): string {
  const standard = ({ kind, value }: Token): string =>
    kind === 'text' ? quoteWith("'", value) : kind === 'name' ? quoteWith('"', value) : value;
  return tokens.map((token) => (token.spaced ? ' ' : '') + (spell?.(token) ?? standard(token))).join('');
}
