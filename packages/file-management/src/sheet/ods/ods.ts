import { detached } from '../../content/detached.js';
import { ImportFailure } from '../../import-failure.js';
import { BLOCK_BYTES } from '../file-bytes.js';
import { BeyondGlance, GLANCE_BYTES, SEARCHED_BYTES } from '../glance.js';
import { MAX_SHEETS, type Opening, type Workbook } from '../workbook.js';
import { type Archive, damaged, encrypted } from '../zip/archive.js';
import { PartReader } from '../zip/part-reader.js';
import { type Attributes, piecesOf, readXml } from '../zip/xml.js';
import { attributeOf, rowsOfTable } from './table-rows.js';

const CONTENT = 'content.xml';
const MANIFEST = 'META-INF/manifest.xml';
const TABLE_TAG = /<(\/?)\w{1,20}:table(?:\s(?:[^<>"']|"[^<"]*"|'[^<']*'){0,200})?>/g;

/** Where a sheet stands in the one part that has them all. */
interface Place {
  readonly tag: string;
  readonly start: number;
  end: number;
}

/** Streams the sheets of an OpenDocument spreadsheet. Undefined for another ZIP. */
export async function openOds(archive: Archive, opening: Opening): Promise<Workbook | undefined> {
  if (archive.sizeOf(MANIFEST) === undefined) return undefined;
  // The newer encryption wraps the whole document in one part.
  if (archive.sizeOf('encrypted-package') !== undefined) throw encrypted();
  for await (const text of archive.text(MANIFEST, BLOCK_BYTES)) {
    if (text.includes('encryption-data')) throw encrypted();
    if (!text.includes('opendocument.spreadsheet')) return undefined;
    break;
  }

  const { places, mayHaveMoreSheets } = await placesOfTables(archive, opening);
  const part = new PartReader(archive, CONTENT);
  const preambleEnd = places[0]?.start ?? 0;
  if (opening.isGlance && preambleEnd > 4 * GLANCE_BYTES) throw new BeyondGlance();
  const { hiddenStyles, firstDay } = await readPreamble(part.between(0, preambleEnd));

  const sheets = [];
  for (const { tag, start, end } of places) {
    let table: Attributes = {};
    await readXml([tag], { open: (_name, attributes) => (table = attributes) }, false);
    const name = attributeOf(table, 'name');
    // The cached data of a link to another program is a table too.
    if (name === undefined) continue;
    const isHidden = hiddenStyles.has(attributeOf(table, 'style-name'));
    sheets.push({
      name,
      isHidden,
      rows: () => rowsOfTable(part.between(start, end), opening.limits.unpackedBytes),
    });
  }
  return {
    format: 'ODS',
    dateSystem: firstDay.startsWith('1904') ? 1904 : 1900,
    sheets,
    mayHaveMoreSheets,
    close: () => part.close(),
  };
}

async function placesOfTables(
  archive: Archive,
  { isGlance, findings }: Opening,
): Promise<{ places: Place[]; mayHaveMoreSheets: boolean }> {
  const places: Place[] = [];
  let depth = 0;
  for await (const { text, at } of piecesOf(archive, CONTENT)) {
    for (const { 0: tag, 1: closing, index } of /:table[\s>]/.test(text) ? text.matchAll(TABLE_TAG) : []) {
      if (!closing && depth++ === 0) places.push({ tag: detached(tag), start: at + index, end: Infinity });
      const last = places.at(-1);
      if ((closing || tag.endsWith('/>')) && --depth === 0 && last) last.end = at + index + tag.length;
      if (places.length > MAX_SHEETS) throw new ImportFailure(`The file has over ${MAX_SHEETS} sheets.`);
    }
    if (isGlance && at > SEARCHED_BYTES) {
      if (places.length === 0) throw new BeyondGlance();
      findings.unsettled.add('The file may have further sheets.');
      return { places, mayHaveMoreSheets: true };
    }
  }
  if (depth !== 0) throw damaged();
  return { places, mayHaveMoreSheets: false };
}

/** What stands before the first sheet. */
async function readPreamble(
  texts: AsyncIterable<string>,
): Promise<{ hiddenStyles: Set<string | undefined>; firstDay: string }> {
  const found = { hiddenStyles: new Set<string | undefined>(), firstDay: '' };
  let style = '';
  const open = (name: string, attributes: Attributes): void => {
    if (name === 'style') style = attributeOf(attributes, 'name') ?? '';
    else if (name === 'null-date') found.firstDay = attributeOf(attributes, 'date-value') ?? '';
    else if (name === 'table-properties' && attributeOf(attributes, 'display') === 'false')
      if (found.hiddenStyles.add(style).size > MAX_SHEETS) throw damaged();
  };
  await readXml(texts, { open }, false);
  return found;
}
