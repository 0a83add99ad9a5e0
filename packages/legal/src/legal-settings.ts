import { option, readOptions } from '@lys/core';
import type { PdfRequest } from '@lys/pdf';
import { z } from 'zod';

/** One text, in one language. */
export interface LegalDocument {
  /** Of a Markdown file, from the working directory. */
  path: string | URL;
  /** Such as `2027-03-01`, in UTC. Default: as soon as it is published. */
  effectiveDate?: string | Date;
  layout?: PdfRequest['layout'];
  layoutValues?: PdfRequest['values'];
  /** The folder of its images. Default: that of the file. */
  assetBase?: PdfRequest['assetBase'];
}

/** What `LegalModule.forRoot` takes. */
export interface LegalOptions {
  /** By type, and then by language. */
  documents?: Record<string, Record<string, string | URL | LegalDocument>>;
  /** Types beside `TERMS_OF_USE`, `SALES_TERMS` and `PRIVACY_POLICY`, or in place of one. */
  types?: Record<string, { requiresAcceptance: boolean }>;
  /** How long a proof outlives its user's anonymization. Default 1825. */
  retentionDays?: number;
}

const BUILT_IN_TYPES = {
  TERMS_OF_USE: { requiresAcceptance: true },
  SALES_TERMS: { requiresAcceptance: true },
  PRIVACY_POLICY: { requiresAcceptance: false },
};

const isFileUrl = (value: unknown): value is URL => (value as URL | undefined)?.protocol === 'file:';
const place = z.custom<string | URL>(
  (value) => (typeof value === 'string' && value !== '') || isFileUrl(value),
  'must be a path',
);

const document = z.preprocess(
  (given) => (typeof given === 'string' || isFileUrl(given) ? { path: given } : given),
  z.strictObject({
    path: place,
    effectiveDate: z
      .union(
        [z.date(), z.iso.date(), z.iso.datetime({ offset: true })],
        'must be a date such as 2027-03-01, or a time with its zone',
      )
      .transform((date) => new Date(date))
      .optional(),
    layout: place.optional(),
    layoutValues: z.record(z.string(), z.string('must be text')).optional(),
    assetBase: place.optional(),
  }),
);

const schema = z
  .strictObject({
    documents: z.record(z.string(), z.record(z.string(), document)).default({}),
    types: z
      .record(
        z.string().regex(/^[A-Z][A-Z\d_]{0,99}$/),
        z.strictObject({ requiresAcceptance: option.flag }),
        {
          error: 'must be a type, under a code such as DATA_PROCESSING',
        },
      )
      .default({})
      .transform((types) => ({ ...BUILT_IN_TYPES, ...types })),
    retentionDays: option.whole(1, 36_500).default(1825),
  })
  .superRefine(({ documents, types }, context) => {
    for (const type of Object.keys(documents).filter((code) => !Object.hasOwn(types, code)))
      context.addIssue({
        code: 'custom',
        path: ['documents', type],
        message: `is not one of ${Object.keys(types).join(', ')}. Add it to types`,
      });
  });

/** A document of the options, with its type and its language. */
export type Source = z.output<typeof document> & { readonly typeId: string; readonly languageId: string };

export class LegalSettings {
  readonly options: z.output<typeof schema>;

  constructor(options: LegalOptions) {
    this.options = readOptions('legal', schema, options);
  }

  get sources(): Source[] {
    return Object.entries(this.options.documents).flatMap(([typeId, byLanguage]) =>
      Object.entries(byLanguage).map(([languageId, source]) => ({ ...source, typeId, languageId })),
    );
  }
}
