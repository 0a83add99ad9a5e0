import type { PdfMargin } from '../pdf-request.js';
import type { BlockReader } from './blocks.js';
import type { Images } from './images.js';
import { type Box, FAINT, heightOf, type Pen } from './pen.js';
import type { Sheet } from './sheet.js';

const GAP = 10;

/** Draws headers and footers. */
export class Margins {
  constructor(
    private readonly reader: BlockReader,
    private readonly pen: Pen,
    private readonly sheet: Sheet,
    private readonly images: Images,
    private readonly size: number,
    private readonly warn: (sentence: string) => void,
  ) {}

  draw(kind: 'header' | 'footer', { left, right }: PdfMargin = {}): void {
    const { margin, width, height } = this.sheet;
    const [top, room] =
      kind === 'header' ? [margin / 4, margin * 0.75 - GAP] : [margin + height + GAP, margin - 2 * GAP];
    const share = right && left ? width * 0.7 : width;
    const box = { size: this.size, colour: FAINT };
    if (left) this.drawSide(kind, String(left), { ...box, x: margin, width: share }, top, room);
    const rest = left ? width - share : width;
    if (right)
      this.drawSide(
        kind,
        String(right),
        { ...box, x: margin + width - rest, width: rest, align: 'right' },
        top,
        room,
      );
  }

  private drawSide(kind: string, source: string, box: Box, top: number, room: number): void {
    let y = top;
    for (const block of this.reader.read(source)) {
      const image =
        block.kind === 'image'
          ? this.images.fit(block.source, box.width, Math.max(1, top + room - y))
          : undefined;
      image?.draw(box.align ? box.x + box.width - image.width : box.x, y);
      y += image?.height ?? 0;
      if (block.kind === 'image') continue;
      if (!('runs' in block)) return this.warn(`A ${kind} has only text and images, and no ${block.kind}.`);
      for (const line of this.pen.wrap(block.runs, box)) {
        if (y + box.size > top + room)
          return this.warn(`The ${kind} does not fit in the margin, and is cut.`);
        this.pen.draw(line, box, y);
        y += heightOf(box);
      }
    }
  }
}
