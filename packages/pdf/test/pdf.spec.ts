import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Context } from '@lys/core';
import { hostileText, temporaryFolder, writeFiles } from '@lys/test-support';
import fc from 'fast-check';
import { markdown, PdfRenderer } from '../src/index.js';
import { pagesOf } from './read-pdf.js';

const renderer = new PdfRenderer();
const render = (text, more = {}) =>
  renderer.render(Context.anonymous(), { markdown: text, title: 'Terms *1*', ...more });
const read = async (text, more = {}) => pagesOf((await render(text, more)).bytes);
const squeezed = (text) => text.replace(/\s/g, '');
afterAll(() => renderer.onModuleDestroy());

it('prints Latin, Greek and Cyrillic, lists and styles, with a footer', async () => {
  const [page] = await read(
    '# Łódź, İzmir, Þór\n\nΕλληνικά и **рус**ский <!-- unseen -->\n\n<!--\n\nunseen too\n-->\n\n3. three\n4. four\n   - inner &amp; `a*b`',
  );
  expect(page.split('\n')).toEqual([
    'Łódź, İzmir, Þór',
    'Ελληνικά и русский',
    '3. three',
    '4. four',
    '• inner & a*b',
    'Terms *1* 1 / 1',
  ]);
});

it('has a table of contents with true page numbers', async () => {
  const sections = ['One', 'Two', 'Three'];
  const pages = await read(
    `# Title\n\n[TOC]\n\n${sections.map((name) => `## ${name}\n\n${'Some words.\n\n'.repeat(40)}`).join('')}`,
  );
  const found = sections.map(
    (name) => `${name} ${pages.findLastIndex((page) => page.split('\n').includes(name)) + 1}`,
  );
  expect(new Set(found.map((line) => line.at(-1))).size).toBe(3);
  // The numbers are drawn after the rest of the page.
  expect(squeezed(pages[0])).toMatch(
    new RegExp(`^TitleOneTwoThree.*${found.map((line) => line.at(-1)).join('')}Terms`),
  );
});

it("repeats a table's header on each page, and loses no row, however tall", async () => {
  const rows = Array.from(
    { length: 80 },
    (_, at) => markdown`| row${at}. ${at === 40 && 'tall '.repeat(1500)} | ${at} € |\n`,
  );
  const pages = await read(markdown`| Item | Price |\n| - | -: |\n${rows}`);
  expect(pages.length).toBeGreaterThan(3);
  for (const page of pages) expect(page).toMatch(/^Item Price\n/);
  expect([pages.join().match(/row\d+\./g).length, pages.join().match(/tall/g).length]).toEqual([80, 1500]);
});

it('keeps each value as text, in a heading, a paragraph and a cell', async () => {
  const piece = fc.constantFrom(
    ...'\\ | * _ ` # [TOC] ![a](b) <b> <!-- --> &amp; \n - 1. ~~ (c) " é Ж'.split(' '),
    ' ',
    'word',
  );
  const values = fc.sample(
    fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => `${pieces.join('')}!`),
    { seed: 1, numRuns: 100 },
  );
  const document = markdown`${values.map((value) => markdown`### ${value}\n\n${value}\n\n|${value}|z|\n|-|-|\n\n`)}`;
  const { bytes, warnings } = await render(document, { title: '' });
  const text = (await pagesOf(bytes)).map((page) => page.replace(/\d+ \/ \d+$/, '')).join('');
  expect([squeezed(text), warnings]).toEqual([
    squeezed(values.map((value) => `${value.repeat(3)}z`).join('')),
    [],
  ]);
});

it('renders any damaged Markdown', async () => {
  const valid = [
    '# A\n\n[TOC]\n\n| a | b |\n| - | - |\n| c | [d](https://example.com) |\n\n> - e\n>   1. f\n\n```\ng\n```',
    `${'> - '.repeat(60)}deep`,
  ];
  const texts = fc.sample(hostileText(...valid), { seed: 1, numRuns: 200 });
  for (let at = 0; at < texts.length; at += 20)
    expect((await render(texts.slice(at, at + 20).join('\n\n```\n```\n\n'))).pages).toBeGreaterThan(0);
});

describe('a layout', () => {
  const folder = temporaryFolder();
  const layoutOf = (name, source) => (writeFiles(folder, { [name]: source }), join(folder, name));

  it('sets the page, its header and its footer', async () => {
    const layout = layoutOf(
      'letter.mjs',
      'export default { size: [300, 300], header: ({ values }) => ({ right: values.company }), footer: ({ number }) => ({ left: `Page ${number}` }) }',
    );
    const pages = await read('Words.\n\n'.repeat(12), { layout, values: { company: 'Acme' } });
    expect(pages.map((page) => page.split('\n').slice(-2))).toEqual([
      ['Acme', 'Page 1'],
      ['Acme', 'Page 2'],
    ]);
  });

  it('has its fault named, and the next document is rendered', async () => {
    await expect(
      render('a', { layout: layoutOf('typo.mjs', 'export default { margins: 3 }') }),
    ).rejects.toThrow('has margins, which is not one of');
    await expect(render('a', { layout: layoutOf('exit.mjs', 'process.exit(1)') })).rejects.toThrow(
      'its thread ended',
    );
    expect(await read('Still here')).toEqual([expect.stringContaining('Still here')]);
  });

  it('reads images from assetBase alone, and warns of all that it cannot show', async () => {
    writeFiles(folder, { 'assets/notes.txt': 'text' });
    for (const place of ['assets/my logo.png', 'outside.png'])
      copyFileSync('docs/playground.png', join(folder, place));
    const assetBase = join(folder, 'assets');
    const shown = await render('![logo](<my logo.png>)', { assetBase });
    expect([shown.warnings, shown.bytes.includes('/Subtype /Image')]).toEqual([[], true]);

    const sources = [
      '../outside.png',
      join(folder, 'outside.png'),
      'https://example.test/a.png',
      'notes.txt',
    ];
    const { bytes, warnings, missingCharacters } = await render(
      `${sources.map((source) => `![alt](${source})`).join('\n\n')}\n\n<u>漢`,
      { assetBase },
    );
    expect([bytes.includes('/Subtype /Image'), missingCharacters]).toEqual([false, ['漢']]);
    expect(warnings).toEqual([
      'HTML is shown as text: <u>',
      ...sources.map((source) => expect.stringContaining(source)),
      'The font lacks these characters: 漢',
    ]);
  });
});
