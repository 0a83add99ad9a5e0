import { readFileSync, realpathSync } from 'node:fs';
import { resolve, sep } from 'node:path';

export interface Picture {
  readonly width: number;
  readonly height: number;
}

/** Opens images from one folder and no other place, so that Markdown can neither fetch a URL nor read any file. */
export class Images {
  readonly #opened = new Map<string, Picture | undefined>();

  constructor(
    private readonly document: PDFKit.PDFDocument,
    private readonly folder: string | undefined,
    private readonly warn: (sentence: string) => void,
  ) {}

  get missing(): string[] {
    return [...this.#opened].filter(([, picture]) => !picture).map(([source]) => source);
  }

  /** Its size within some bounds, and how to draw it. Undefined if it cannot be shown. */
  fit(
    source: string,
    maxWidth: number,
    maxHeight: number,
  ): (Picture & { draw(x: number, y: number): void }) | undefined {
    if (!this.#opened.has(source)) this.#opened.set(source, this.open(source));
    const picture = this.#opened.get(source);
    if (!picture) return undefined;
    // A pixel is three quarters of a point, as in a browser.
    const scale = Math.min(0.75, maxWidth / picture.width, maxHeight / picture.height);
    const size = { width: picture.width * scale, height: picture.height * scale };
    return { ...size, draw: (x, y) => void this.document.image(picture as unknown as Buffer, x, y, size) };
  }

  private open(source: string): Picture | undefined {
    try {
      const folder = realpathSync(this.folder ?? '');
      const path = realpathSync(resolve(folder, decodeURIComponent(source)));
      if (this.folder && path.startsWith(folder + sep))
        return (this.document as unknown as { openImage(bytes: Buffer): Picture }).openImage(
          readFileSync(path),
        );
    } catch {
      // It is named below, whatever is wrong with it.
    }
    this.warn(
      `The image ${source.slice(0, 100)} is not a PNG or JPEG file under assetBase, so its description is shown.`,
    );
    return undefined;
  }
}
