import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import yauzl from 'yauzl';
import { clientIdOf } from '../../organization/test/desk.js';

export const exportLinkOf = async (caller, client = caller) =>
  (await caller.do('exportClient', { id: clientIdOf(client) }, 'downloadUrl')).downloadUrl;

/** The text of each entry of a client's export, by its path. */
export async function exportOf(caller, client = caller) {
  const response = await fetch(await exportLinkOf(caller, client));
  expect(response.headers.get('content-type')).toBe('application/zip');
  const zip = await promisify(yauzl.fromBuffer)(Buffer.from(await response.arrayBuffer()));
  const entries = [];
  await new Promise((resolve, reject) =>
    zip
      .on('entry', (entry) => entries.push(entry))
      .on('end', resolve)
      .on('error', reject),
  );
  const texts = {};
  for (const entry of entries)
    texts[entry.fileName] = String(await buffer(await promisify(zip.openReadStream).call(zip, entry)));
  return texts;
}

export const rowsIn = (lines = '') =>
  lines
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
