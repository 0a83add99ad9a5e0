const folded = (text: string): string => text.normalize('NFKC').toLowerCase();

const SEQUENCES = ['0123456789'.repeat(13), 'abcdefghijklmnopqrstuvwxyz'].flatMap((run) => [
  run,
  [...run].reverse().join(''),
]);

let listed: Promise<ReadonlySet<string>> | undefined;

/** Whether it is on the list, whatever its case. The list leaves out runs and repetitions, so they are found here. */
export async function isCommon(password: string): Promise<boolean> {
  const list = await (listed ??= import('@zxcvbn-ts/language-common').then(
    ({ dictionary }) => new Set(dictionary['passwords-common']),
  ));
  const text = folded(password).trim();
  const unit = /^(.+?)\1+$/su.exec(text)?.[1];
  if (unit !== undefined && (unit.length <= 4 || list.has(unit))) return true;
  // Guessers add a year or a mark to each word of the list.
  const stem = text.replace(/[\d\p{P}\p{S}]{1,5}$/u, '');
  return list.has(text) || list.has(stem) || SEQUENCES.some((run) => run.includes(text));
}

/** How many characters are left without these words, and the first of them that it has. */
export function lengthWithout(password: string, words: readonly string[]): [left: number, word?: string] {
  const found = words.filter((word) => folded(password).includes(folded(word)));
  const rest = found.reduce((text, word) => text.replaceAll(folded(word), ''), folded(password));
  return [[...rest].length, found[0]];
}
