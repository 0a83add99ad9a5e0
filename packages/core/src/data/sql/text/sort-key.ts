import { PLAIN_SPELLINGS } from './words.js';

// In the order of Unicode's collation, where they come before the digits.
const PUNCTUATION = '\t\n\r _-,;:!?.\'"()[]{}@*/\\&#%`^+<=>|~$';
const ACCENTS = '\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304';
/** Each sorts just after the plain mark. */
const TYPOGRAPHIC: Readonly<Record<string, string>> = {
  '‘': "'",
  '’': "'",
  '“': '"',
  '”': '"',
  '«': '"',
  '»': '"',
  '–': '-',
  '—': '-',
};

const weightOf = (mark: string): string => String.fromCharCode(2 + PUNCTUATION.indexOf(mark));
const ASCII = Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  if (PUNCTUATION.includes(character)) return weightOf(character);
  return /\w/.test(character) ? character.toLowerCase() : '';
});

function letterOf(lower: string): string {
  const plain = TYPOGRAPHIC[lower];
  if (plain) return `${weightOf(plain)}\u{10ffff}${lower}`;
  return PLAIN_SPELLINGS[lower] ?? (/[\p{L}\p{N}\p{M}]/u.test(lower) ? lower : `/${lower}`);
}

/**
 * Text whose order by code point is that of a dictionary: by letters, then by accents, then lower case first.
 * It is for SQLite, whose driver takes functions but no collations.
 */
export function sortKeyOf(text: string): string {
  let [letters, accents, cases] = ['', '', ''];
  for (const character of /[^ -~]/.test(text) ? text.normalize('NFKD') : text) {
    const code = character.charCodeAt(0);
    if (code >= 0x300 && code <= 0x36f) {
      accents += ACCENTS.includes(character)
        ? String.fromCharCode(3 + ACCENTS.indexOf(character))
        : character;
      continue;
    }
    const lower = character.toLowerCase();
    letters += ASCII[code] ?? letterOf(lower);
    accents += lower in PLAIN_SPELLINGS ? '\x02\x0d' : '\x02';
    cases += lower === character ? '\x02' : '\x03';
  }
  return `${letters}\x01${accents}\x01${cases}`;
}
