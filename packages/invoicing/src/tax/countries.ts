/** Codes that `Intl` has a name for, and that are no country. */
const NO_COUNTRIES = ['EU', 'EZ', 'UN', 'QO', 'XA', 'XB', 'ZZ', 'EA', 'IC'];
/** The EU's own languages, in which people may name a country. */
const LANGUAGES = 'en fr de es it nl pt pl sv da fi el cs sk sl hr hu ro bg et lv lt mt ga'.split(' ');
const NICKNAMES = { UK: 'GB', EL: 'GR', USA: 'US', HOLLAND: 'NL', CZECHREPUBLIC: 'CZ', GREATBRITAIN: 'GB' };
const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

const namesIn = (language: string): Intl.DisplayNames =>
  new Intl.DisplayNames(language, { type: 'region', fallback: 'none' });

const keyOf = (text: string): string =>
  text
    .normalize('NFKD')
    .toUpperCase()
    .replace(/^\s*THE\s/, '')
    .replace(/[^\p{L}\d]/gu, '');

let codes: string[] | undefined;
let byName: Map<string, string> | undefined;

function allCodes(): string[] {
  const names = namesIn('en');
  // A code that has been replaced, such as DD, becomes its successor in a locale.
  return LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
    (code) =>
      names.of(code) && !NO_COUNTRIES.includes(code) && new Intl.Locale(`und-${code}`).region === code,
  );
}

function allNames(known: readonly string[]): Map<string, string> {
  // English comes last, so that it wins where two languages disagree.
  const named = LANGUAGES.toReversed()
    .map(namesIn)
    .flatMap((names) => known.map((code) => [keyOf(names.of(code) ?? code), code] as const));
  return new Map([...named, ...Object.entries(NICKNAMES)]);
}

/** The ISO 3166 code of a country as people type it: `fr`, `France`, `Österreich`, `UK`. */
export function countryCodeOf(text: string): string | undefined {
  const key = keyOf(text);
  codes ??= allCodes();
  return codes.includes(key) ? key : (byName ??= allNames(codes)).get(key);
}

export const countryName = (code: string, language: string): string => namesIn(language).of(code) ?? code;
