import type { Markdown } from './markdown.js';

/** What to render. */
export interface PdfRequest {
  /** CommonMark, with tables and strikethrough. A paragraph `[TOC]` becomes the table of contents. */
  readonly markdown: string | Markdown;
  readonly title: string;
  /** Such as `fr`, for screen readers. */
  readonly language?: string;
  /** When it was made. With a date, the same request gives the same bytes. Default: now. */
  readonly date?: Date;
  /** The path of a JavaScript module whose default export is a `PdfLayout`. */
  readonly layout?: string | URL;
  /** For the layout's header and footer. */
  readonly values?: Readonly<Record<string, string>>;
  /** The folder that images are read from. Without it, none is. */
  readonly assetBase?: string | URL;
}

/** A PDF, and what it lacks. */
export interface RenderedPdf {
  readonly bytes: Buffer;
  readonly pages: number;
  /** One sentence for each thing that could not be shown as it was written. */
  readonly warnings: readonly string[];
  /** Those that the font lacks, and that are empty boxes. A warning names them too. */
  readonly missingCharacters: readonly string[];
  /** Those that could not be read. A warning names them too. */
  readonly missingImages: readonly string[];
}

/** The page that a header or a footer is for. */
export interface PdfPage {
  readonly number: number;
  readonly count: number;
  readonly title: string;
  readonly values: Readonly<Record<string, string>>;
}

/** A header or a footer: a line or two of Markdown, or an image, on each side. */
export interface PdfMargin {
  readonly left?: string | Markdown;
  readonly right?: string | Markdown;
}

/** Paths of TrueType or OpenType files. A style that is left out gets `regular`. */
export interface PdfFonts {
  readonly regular: string;
  readonly bold?: string;
  readonly italic?: string;
  readonly boldItalic?: string;
  readonly mono?: string;
}

/** How pages look. Lengths are in points, of which an inch has 72. */
export interface PdfLayout {
  /** Default `A4`. */
  readonly size?: 'A4' | 'LETTER' | readonly [width: number, height: number];
  /** Default 64. */
  readonly margin?: number;
  /** Default 10. */
  readonly fontSize?: number;
  /** The colour of headings and links, such as `#1f3a8a`. */
  readonly accent?: string;
  /** Default: DejaVu Sans, which has Latin, Greek and Cyrillic. */
  readonly fonts?: PdfFonts;
  header?(page: PdfPage): PdfMargin | undefined;
  /** Default: the title, and the page's number. */
  footer?(page: PdfPage): PdfMargin | undefined;
}
