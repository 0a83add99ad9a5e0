import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { BlockReader } from './blocks.js';
import { Contents } from './contents.js';
import { Flow } from './flow.js';
import { Images } from './images.js';
import { loadLayout } from './layout.js';
import type { Answer, Order } from './main.js';
import { Margins } from './margins.js';
import { Pen } from './pen.js';
import { Sheet } from './sheet.js';

export async function compose({ markdown, title, language, values, ...order }: Order): Promise<Answer> {
  const layout = await loadLayout(order.layout);
  const warnings = new Set<string>();
  const warn = (sentence: string): void => void warnings.add(sentence);
  const document = new PDFDocument({
    size: typeof layout.size === 'string' ? layout.size : [...layout.size],
    // Pages are turned here, and never by PDFKit.
    margin: 0,
    font: layout.fonts.regular,
    bufferPages: true,
    info: { Title: title, CreationDate: order.date ?? new Date() },
    displayTitle: true,
    lang: language,
  });
  const [reader, pen, sheet] = [
    new BlockReader(warn),
    new Pen(document, layout),
    new Sheet(document, layout.margin),
  ];
  if (!(sheet.width >= 100 && sheet.height >= 100))
    throw new Error("The layout's margin leaves no room on its page.");
  const images = new Images(document, order.assetBase, warn);

  const blocks = reader.read(markdown);
  const contents = new Contents(blocks, pen, sheet);
  new Flow(pen, sheet, images, contents, layout.accent).draw(blocks, {
    x: sheet.margin,
    width: sheet.width,
    size: layout.fontSize,
  });
  contents.number();

  const margins = new Margins(reader, pen, sheet, images, layout.fontSize * 0.8, warn);
  const count = sheet.page + 1;
  for (let number = 1; number <= count; number++) {
    document.switchToPage(number - 1);
    for (const kind of ['header', 'footer'] as const)
      margins.draw(kind, layout[kind]({ number, count, title, values }));
  }
  if (pen.missing.size > 0)
    warn(`The font lacks these characters: ${[...pen.missing].slice(0, 50).join(' ')}`);
  document.end();
  return {
    bytes: await buffer(document),
    pages: count,
    warnings: [...warnings],
    missingCharacters: [...pen.missing],
    missingImages: images.missing,
  };
}
