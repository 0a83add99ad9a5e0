// What a word is, for a search. Indexes hold the result of these rules, so they never change.

/** As the inside of a character class that JavaScript, PostgreSQL, MariaDB and MySQL all read alike. */
export const SEPARATORS =
  String.raw`\x01-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e` +
  '\u007f-\u00bf\u00d7\u00f7\u02bc\u060c\u061b\u061f\u0964\u0965\u2000-\u2bff\u3000-\u3004\u3008-\u303f' +
  '\ufe00-\ufe0f\uff01-\uff0f\uff1a-\uff20\u{1f000}-\u{1faff}';
export const ACCENTS = '\u0300-\u036f';
/** Letters that Unicode does not take apart into a plain one and an accent. */
export const PLAIN_SPELLINGS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
};
/** Characters of a word, and of a column, that count. */
export const [WORD_LENGTH, SEARCHED_LENGTH] = [64, 100_000];

// eslint-disable-next-line no-misleading-character-class -- each of these is meant by itself
const [SEPARATOR, ACCENT] = [new RegExp(`[${SEPARATORS}]+`, 'u'), new RegExp(`[${ACCENTS}]`, 'gu')];
const SPECIAL = new RegExp(`[${Object.keys(PLAIN_SPELLINGS).join('')}]`, 'g');

/** In lower case, and without accents. */
function fold(text: string): string {
  const lower = text.toLowerCase();
  if (!/[^ -~]/.test(lower)) return lower;
  const plain = lower.normalize('NFD').replace(ACCENT, '').normalize('NFC');
  return plain.replace(SPECIAL, (letter) => PLAIN_SPELLINGS[letter] ?? letter);
}

const firstOf = (text: string, length: number): string =>
  text.length > length ? [...text].slice(0, length).join('') : text;

export function wordsOf(text: string): string[] {
  const words = fold(firstOf(text, SEARCHED_LENGTH)).split(SEPARATOR);
  return words.filter(Boolean).map((word) => firstOf(word, WORD_LENGTH));
}

let spellings: Map<string, string> | undefined;

/** The characters that fold to one letter, or to `ss`, `ae` or `oe`. */
export function spellingsOf(folded: string): string {
  if (!spellings) {
    spellings = new Map();
    for (let code = 0x30; code < 0x2000; code++) {
      const character = String.fromCodePoint(code);
      spellings.set(fold(character), (spellings.get(fold(character)) ?? '') + character);
    }
  }
  return spellings.get(folded) ?? folded + folded.toUpperCase();
}
