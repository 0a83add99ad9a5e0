import { type Block, type Heading, inBold, type Run } from './blocks.js';
import type { Contents } from './contents.js';
import type { Images } from './images.js';
import { type Box, FAINT, heightOf, type Pen } from './pen.js';
import type { Sheet } from './sheet.js';
import { drawTable } from './table.js';

const HEADING_SCALES = [1.9, 1.35, 1.15];
const INDENT = 20;

/** Draws blocks down the pages. */
export class Flow {
  constructor(
    private readonly pen: Pen,
    private readonly sheet: Sheet,
    private readonly images: Images,
    private readonly contents: Contents,
    private readonly accent: string,
  ) {}

  draw(blocks: readonly Block[], box: Box): void {
    for (const block of blocks) {
      this.drawBlock(block, box);
      const isTight = block.kind === 'paragraph' && block.isTight;
      if (block.kind !== 'heading') this.sheet.skip(box.size * (isTight ? 0.2 : 0.7));
    }
  }

  private drawBlock(block: Block, box: Box): void {
    const { pen, sheet } = this;
    switch (block.kind) {
      case 'paragraph':
        return this.drawText(block.runs, box);
      case 'heading':
        return this.drawHeading(block, box);
      case 'list':
        return this.drawList(block.items, block.start, box);
      case 'quote':
        return this.draw(block.blocks, { ...indented(box, INDENT), colour: FAINT });
      case 'table':
        return drawTable(block, box, pen, sheet);
      case 'contents':
        return this.contents.draw(box);
      case 'rule':
        sheet.need(box.size);
        pen.stroke(box.x, box.x + box.width, sheet.y + box.size / 2);
        sheet.y += box.size;
        return;
      case 'image': {
        const image = this.images.fit(block.source, box.width, sheet.height);
        if (!image) return this.drawText([{ text: block.alt, style: { italic: true } }], box);
        sheet.need(image.height);
        image.draw(box.x, sheet.y);
        sheet.y += image.height;
      }
    }
  }

  private drawText(runs: readonly Run[], box: Box): void {
    const lines = this.pen.wrap(runs, box);
    // A first line is not left alone at the foot of a page.
    this.sheet.need(Math.min(2, lines.length) * heightOf(box));
    for (const line of lines) {
      this.sheet.need(heightOf(box));
      this.pen.draw(line, box, this.sheet.y);
      this.sheet.y += heightOf(box);
    }
  }

  private drawHeading(heading: Heading, box: Box): void {
    const size = box.size * (HEADING_SCALES[heading.level - 1] ?? 1);
    this.sheet.skip(size * 0.6);
    this.sheet.need(2 * heightOf({ size }) + 4 * heightOf(box));
    this.contents.place(heading);
    this.drawText(inBold(heading.runs), { ...box, size, colour: this.accent });
    this.sheet.skip(size * 0.25);
  }

  private drawList(items: readonly Block[][], start: number | undefined, box: Box): void {
    const markOf = (at: number): Run[] => [{ text: start === undefined ? '•' : `${start + at}.`, style: {} }];
    const indent = Math.max(INDENT, this.pen.extent(markOf(items.length - 1), box.size)[1] + 8);
    for (const [at, blocks] of items.entries()) {
      this.sheet.need(2 * heightOf(box));
      const [[mark = []], { y }] = [this.pen.wrap(markOf(at), box), this.sheet];
      this.pen.draw(mark, { ...box, width: indent - 6, align: 'right' }, y);
      this.draw(blocks, indented(box, indent));
      if (blocks.length === 0) this.sheet.y += heightOf(box);
    }
  }
}

/** Deep nesting stops indenting before the text runs out of room. */
const indented = (box: Box, by: number): Box =>
  box.width - by < 100 ? box : { ...box, x: box.x + by, width: box.width - by };
