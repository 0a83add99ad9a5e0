import type { Block, Heading } from './blocks.js';
import { type Box, heightOf, type Pen } from './pen.js';
import type { Sheet } from './sheet.js';

const NUMBER_WIDTH = 30;

/** The table of contents, and the bookmarks. The numbers are drawn last, once each heading has its page. */
export class Contents {
  readonly #headings: Heading[];
  readonly #pages = new Map<Heading, number>();
  readonly #blanks: { heading: Heading; page: number; y: number; box: Box }[] = [];

  constructor(
    blocks: readonly Block[],
    private readonly pen: Pen,
    private readonly sheet: Sheet,
  ) {
    // What comes before it, such as the title, is not listed.
    const after = blocks.slice(blocks.findIndex(({ kind }) => kind === 'contents') + 1);
    this.#headings = after.filter((block): block is Heading => block.kind === 'heading' && block.level <= 3);
  }

  draw(box: Box): void {
    const { pen, sheet } = this;
    const top = Math.min(...this.#headings.map(({ level }) => level));
    for (const [at, heading] of this.#headings.entries()) {
      const indent = (heading.level - top) * 14;
      const inner = { ...box, x: box.x + indent, width: box.width - indent - NUMBER_WIDTH };
      for (const line of pen.wrap(
        heading.runs.map(({ text }) => ({ text, style: {} })),
        inner,
      )) {
        sheet.need(heightOf(box));
        pen.draw(line, inner, sheet.y);
        sheet.document.goTo(box.x, sheet.y, box.width, heightOf(box), `heading-${at}`);
        sheet.y += heightOf(box);
      }
      this.#blanks.push({ heading, page: sheet.page, y: sheet.y - heightOf(box), box });
    }
  }

  place(heading: Heading): void {
    const { document, page, y } = this.sheet;
    const at = this.#headings.indexOf(heading);
    if (at < 0) return;
    this.#pages.set(heading, page + 1);
    document.addNamedDestination(`heading-${at}`, 'XYZ', 0, y, 0);
    document.outline.addItem(heading.runs.map(({ text }) => text).join(''));
  }

  number(): void {
    for (const { heading, page, y, box } of this.#blanks) {
      this.sheet.document.switchToPage(page);
      const [line = []] = this.pen.wrap([{ text: String(this.#pages.get(heading)), style: {} }], box);
      this.pen.draw(line, { ...box, align: 'right' }, y);
    }
  }
}
