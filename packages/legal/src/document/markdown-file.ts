import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';

export const pathOf = (place: string | URL): string =>
  typeof place === 'string' ? place : fileURLToPath(place.href);

/** The text, the same however an editor or a checkout has saved it: with no byte order mark, and with LF. */
export async function readMarkdown(path: string): Promise<string> {
  const bytes = await readFile(path);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  // A guess at another encoding could change a word that people are asked to agree to.
  if (text.includes('\ufffd') || text.includes('\0'))
    throw new Error(`${path} is not UTF-8. Save it as that.`);
  if (!text.trim()) throw new Error(`${path} is empty.`);
  return text;
}

/** Its first heading, without marks. */
export const titleOf = (text: string): string | undefined =>
  /^# +(.+)/m.exec(text)?.[1]?.replace(/[*_`]/g, '').trim();
