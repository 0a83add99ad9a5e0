import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { markdown } from '../markdown.js';
import type { PdfFonts, PdfLayout } from '../pdf-request.js';

export type Layout = Required<Omit<PdfLayout, 'fonts'>> & { readonly fonts: Required<PdfFonts> };

const dejaVu = (name: string): string =>
  createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/DejaVu${name}.ttf`);

const DEFAULTS: Layout = {
  size: 'A4',
  margin: 64,
  fontSize: 10,
  accent: '#1f3a8a',
  fonts: {
    regular: dejaVu('SansCondensed'),
    bold: dejaVu('SansCondensed-Bold'),
    italic: dejaVu('SansCondensed-Oblique'),
    boldItalic: dejaVu('SansCondensed-BoldOblique'),
    mono: dejaVu('SansMono'),
  },
  header: () => undefined,
  footer: ({ title, number, count }) => ({ left: markdown`${title}`, right: `${number} / ${count}` }),
};

/** The host's layout, with the defaults for what it leaves out. */
export async function loadLayout(path: string | undefined): Promise<Layout> {
  if (!path) return DEFAULTS;
  const { default: given } = (await import(pathToFileURL(path).href)) as { default?: PdfLayout };
  if (typeof given !== 'object' || !given)
    throw new Error(`The layout ${path} must have an object as its default export.`);
  const unknown = Object.keys(given).find((key) => !(key in DEFAULTS));
  if (unknown)
    throw new Error(
      `The layout ${path} has ${unknown}, which is not one of ${Object.keys(DEFAULTS).join(', ')}.`,
    );
  const { regular } = given.fonts ?? {};
  const fonts = regular
    ? { regular, bold: regular, italic: regular, boldItalic: regular, mono: regular, ...given.fonts }
    : DEFAULTS.fonts;
  return {
    ...DEFAULTS,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    fonts,
  };
}
