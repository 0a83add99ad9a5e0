/** The place on the page where the next line goes. */
export class Sheet {
  y: number;
  /** From 0. */
  page = 0;

  constructor(
    readonly document: PDFKit.PDFDocument,
    readonly margin: number,
  ) {
    this.y = margin;
  }

  get width(): number {
    return this.document.page.width - 2 * this.margin;
  }

  get height(): number {
    return this.document.page.height - 2 * this.margin;
  }

  /** Turns the page unless this much still fits, and says whether it did. */
  need(height: number): boolean {
    if (this.y === this.margin || this.y + height <= this.margin + this.height) return false;
    this.document.addPage();
    this.page += 1;
    this.y = this.margin;
    return true;
  }

  /** Space that is left out at the top of a page. */
  skip(height: number): void {
    if (this.y > this.margin) this.y += height;
  }
}
