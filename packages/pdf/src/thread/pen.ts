import type { Align, Run, Style } from './blocks.js';
import type { Layout } from './layout.js';

const INK = '#1a1a1a';
export const FAINT = '#666666';
const RULE = '#cccccc';

export interface Piece extends Run {
  readonly width: number;
}

export type Line = Piece[];

/** Where a line goes, and how it looks. */
export interface Box {
  readonly x: number;
  readonly width: number;
  readonly size: number;
  readonly align?: Align;
  readonly colour?: string;
}

const widthOf = (line: Line): number => line.reduce((sum, { width }) => sum + width, 0);
export const heightOf = ({ size }: Pick<Box, 'size'>): number => size * 1.45;

const fontOf = ({ mono, bold, italic }: Style): keyof Layout['fonts'] =>
  mono ? 'mono' : bold ? (italic ? 'boldItalic' : 'bold') : italic ? 'italic' : 'regular';
const graphemes = new Intl.Segmenter();

/** Breaks text into lines, and draws them. */
export class Pen {
  /** The characters that the font lacks. */
  readonly missing = new Set<string>();

  constructor(
    private readonly document: PDFKit.PDFDocument,
    private readonly layout: Layout,
  ) {}

  wrap(runs: readonly Run[], { width, size }: Pick<Box, 'width' | 'size'>): Line[] {
    const lines: Line[] = [[]];
    let [used, space]: [number, Piece?] = [0];
    for (const word of this.wordsOf(runs, size).flatMap((word) => this.fitted(word, width, size))) {
      const [first] = word;
      if (first?.text === ' ') space = used > 0 ? first : undefined;
      else {
        const isBreak = first?.text === '\n';
        const pieces = isBreak ? [] : space ? [space, ...word] : word;
        if (isBreak || (used > 0 && used + widthOf(pieces) > width + 0.01))
          lines.push(isBreak ? [] : [...word]);
        else lines.at(-1)?.push(...pieces);
        [used, space] = [widthOf(lines.at(-1) ?? []), undefined];
      }
    }
    return lines;
  }

  /** The width of the longest word, and that of the text with no wrapping. */
  extent(runs: readonly Run[], size: number): [least: number, most: number] {
    const widest = (lines: Line[]): number => lines.reduce((most, line) => Math.max(most, widthOf(line)), 0);
    return [widest(this.wordsOf(runs, size)), widest(this.wrap(runs, { width: Infinity, size }))];
  }

  draw(line: Line, { x: left, width, size, align = 'left', colour = INK }: Box, y: number): void {
    const { document } = this;
    let x = left + (width - widthOf(line)) * { left: 0, center: 0.5, right: 1 }[align];
    for (const { text, style, width } of joined(line)) {
      const ink = style.link ? this.layout.accent : colour;
      document
        .font(this.layout.fonts[fontOf(style)])
        .fontSize(size)
        .fillColor(ink)
        .text(text, x, y, { lineBreak: false });
      if (style.link) document.link(x, y, width, size * 1.2, style.link);
      if (style.link || style.struck) this.stroke(x, x + width, y + size * (style.struck ? 0.65 : 1.1), ink);
      x += width;
    }
  }

  stroke(from: number, to: number, y: number, colour = RULE): void {
    this.document.moveTo(from, y).lineTo(to, y).lineWidth(0.5).stroke(colour);
  }

  /** A word may change its style halfway. A space and a line break are words of their own. */
  private wordsOf(runs: readonly Run[], size: number): Line[] {
    const words: Line[] = [];
    for (const { text: whole, style } of runs) {
      const shown = whole
        .replace(/[\t\r]/g, ' ')
        .replace(/[^\P{Cc}\n]|[\u00ad\u200b\u202a-\u202e\u2066-\u2069\ufeff]/gu, '');
      for (const text of shown.match(/[ \n]|[^ \n]+/g) ?? []) {
        const last = words.at(-1);
        const piece = this.measured(text, style, size);
        if (last && !/^[ \n]$/.test(text) && !/^[ \n]$/.test(last[0]?.text ?? '')) last.push(piece);
        else words.push([piece]);
      }
    }
    return words;
  }

  /** A word that is wider than its box is cut wherever it must be. */
  private fitted(word: Line, width: number, size: number): Line[] {
    if (widthOf(word) <= width + 0.01) return [word];
    const characters = word.flatMap(({ text, style }) =>
      [...graphemes.segment(text)].map(({ segment }) => this.measured(segment, style, size)),
    );
    return characters.map((character) => [character]);
  }

  private measured(text: string, style: Style, size: number): Piece {
    const document = this.document.font(this.layout.fonts[fontOf(style)]).fontSize(size);
    if (text === '\n') return { text, style, width: 0 };
    // PDFKit has no public way to its font, and would draw an empty box in silence.
    const { font } = (
      document as unknown as { _font: { font: { hasGlyphForCodePoint(code: number): boolean } } }
    )._font;
    for (const character of text)
      if (!font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0)) this.missing.add(character);
    return { text, style, width: document.widthOfString(text) };
  }
}

/** Drawn as one text, words can be searched for and copied. */
function joined(line: Line): Line {
  const pieces: Line = [];
  for (const piece of line) {
    const last = pieces.at(-1);
    if (last?.style !== piece.style) pieces.push(piece);
    else
      pieces[pieces.length - 1] = { ...last, text: last.text + piece.text, width: last.width + piece.width };
  }
  return pieces;
}
