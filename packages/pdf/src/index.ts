export { markdown, type Markdown } from './markdown.js';
export type { PdfFonts, PdfLayout, PdfMargin, PdfPage, PdfRequest, RenderedPdf } from './pdf-request.js';
export { PdfRenderer } from './pdf-renderer.js';
export { PdfModule } from './pdf.module.js';
