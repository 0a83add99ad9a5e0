import { extractText, getDocumentProxy } from 'unpdf';

/** The text of each page, as Mozilla's PDF.js reads it. */
export async function pagesOf(bytes) {
  const document = await getDocumentProxy(new Uint8Array(bytes));
  return [...(await extractText(document)).text];
}
