/** What follows the prefix, for each member state. Check digits are left to VIES, which knows the exceptions. */
const FORMATS: Readonly<Record<string, readonly [pattern: RegExp, inWords: string]>> = {
  AT: [/^U\d{8}$/, 'U and 8 digits'],
  BE: [/^[01]\d{9}$/, '10 digits'],
  BG: [/^\d{9,10}$/, '9 or 10 digits'],
  CY: [/^\d{8}[A-Z]$/, '8 digits and a letter'],
  CZ: [/^\d{8,10}$/, '8 to 10 digits'],
  DE: [/^\d{9}$/, '9 digits'],
  DK: [/^\d{8}$/, '8 digits'],
  EE: [/^\d{9}$/, '9 digits'],
  EL: [/^\d{9}$/, '9 digits'],
  ES: [/^([A-Z]\d{7}[A-Z\d]|\d{8}[A-Z])$/, '9 characters, of which the first or the last is a letter'],
  FI: [/^\d{8}$/, '8 digits'],
  FR: [/^[A-Z\d]{2}\d{9}$/, '2 characters and 9 digits'],
  HR: [/^\d{11}$/, '11 digits'],
  HU: [/^\d{8}$/, '8 digits'],
  IE: [/^(\d[A-Z\d+*]\d{5}[A-Z]|\d{7}[A-Z]{2})$/, '8 or 9 characters that end in a letter'],
  IT: [/^\d{11}$/, '11 digits'],
  LT: [/^(\d{9}|\d{12})$/, '9 or 12 digits'],
  LU: [/^\d{8}$/, '8 digits'],
  LV: [/^\d{11}$/, '11 digits'],
  MT: [/^\d{8}$/, '8 digits'],
  NL: [/^[A-Z\d+*]{9}B\d{2}$/, '9 digits, B and 2 digits'],
  PL: [/^\d{10}$/, '10 digits'],
  PT: [/^\d{9}$/, '9 digits'],
  RO: [/^\d{2,10}$/, '2 to 10 digits'],
  SE: [/^\d{12}$/, '12 digits'],
  SI: [/^\d{8}$/, '8 digits'],
  SK: [/^\d{10}$/, '10 digits'],
};

const OTHER_PREFIXES: Readonly<Record<string, string>> = { GR: 'EL', MC: 'FR' };

/** What the EU's VAT numbers of a country begin with, if it has any. */
export function vatPrefixOf(countryCode: string): string | undefined {
  const prefix = OTHER_PREFIXES[countryCode] ?? countryCode;
  return Object.hasOwn(FORMATS, prefix) ? prefix : undefined;
}

/** Reads a number as people type it, such as `fr 12 345 678 901`, with its prefix or without. */
export function readVatNumber(text: string, countryCode: string): { number: string } | { problem: string } {
  const typed = text
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Cf}\p{Pd}.,/()_]/gu, '');
  const prefix = vatPrefixOf(countryCode);
  const [pattern, inWords] = FORMATS[prefix ?? ''] ?? [];
  if (!prefix || !pattern)
    return /^[\p{L}\d&]{2,30}$/u.test(typed)
      ? { number: typed }
      : { problem: 'must be 2 to 30 letters and digits' };

  const typedPrefix = vatPrefixOf(typed.slice(0, 2));
  if (typedPrefix && typedPrefix !== prefix)
    return { problem: `begins with ${typedPrefix}, and the address is in ${countryCode}` };
  const bare = typedPrefix ? typed.slice(2) : typed;
  // An older Belgian number lacks its zero, and Austrians often leave out the U.
  const body = [bare, prefix === 'BE' ? `0${bare}` : prefix === 'AT' ? `U${bare}` : bare].find((each) =>
    pattern.test(each),
  );
  return body ? { number: prefix + body } : { problem: `must be ${prefix} and then ${inWords}` };
}
