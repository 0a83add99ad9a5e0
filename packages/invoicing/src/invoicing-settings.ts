import { option, readOptions } from '@lys/core';
import type { PdfRequest } from '@lys/pdf';
import { z } from 'zod';
import { countryCodeOf } from './tax/countries.js';
import { EuVatRule } from './tax/eu-vat-rule.js';
import type { TaxRule } from './tax/tax-rule.js';
import { territoryOf } from './tax/territories.js';
import { readVatNumber } from './tax/vat-numbers.js';
import { type VatNumberChecker, Vies } from './tax/vies.js';

/** Who issues the invoices. */
export interface Seller {
  name: string;
  addressLine: string;
  postalCode: string;
  city: string;
  countryCode: string;
  /** Needed, unless you have a `taxRule` of your own. */
  vatNumber?: string;
  /** That of your tax return. Default: your country's if it is in the EU, and otherwise `EUR`. */
  currencyId?: string;
}

/** Words in both of the languages that documents come in, or the same for both. */
export type Wording = string | { en: string; fr: string };

/** What `InvoicingModule.forRoot` takes. */
export interface InvoicingOptions {
  seller: Seller;
  /** `false` adds VAT to the prices of each subscription that begins from now on. */
  pricesIncludeVat: boolean;
  /** A client must have a billing profile before it pays. Default `true`. */
  requireProfile?: boolean;
  /** Default `new EuVatRule()`. */
  taxRule?: TaxRule;
  /** Default `new Vies()`. */
  vatNumberChecker?: VatNumberChecker;
  /** What one unit of a currency is worth in the seller's on a day. It is asked inside a transaction. */
  exchangeRate?: (currencyId: string, day: string) => number | Promise<number>;
  /** What numbers begin with. Default `INV-` and `CN-`. */
  prefixes?: { invoice: string; creditNote: string };
  /** How long a client has to pay an invoice that is billed by hand. Default 30. */
  dueDays?: number;
  /** On an invoice that is yet to be paid: your bank account, and what a late payment costs. */
  paymentTerms?: Wording;
  /** At the end of each document: your legal form, your company number, and what else your country asks. */
  footnote?: Wording;
  /** A layout of `@lys/pdf`, such as one with your logo. */
  layout?: PdfRequest['layout'];
  /** The folder of the layout's images. */
  assetBase?: PdfRequest['assetBase'];
}

const NATIONAL_CURRENCIES: Readonly<Record<string, string>> = {
  CZ: 'CZK',
  DK: 'DKK',
  HU: 'HUF',
  PL: 'PLN',
  RO: 'RON',
  SE: 'SEK',
};

const line = option.text.regex(/^\P{Cc}{1,200}$/u, 'must be one line of 1 to 200 characters');
const prefix = option.text.regex(
  /^[A-Z][A-Z\d-]{0,19}$/,
  'must be up to 20 capitals, digits and hyphens, and begin with a capital',
);
const wording = z
  .union(
    [
      option.text.transform((text) => ({ en: text, fr: text })),
      z.strictObject({ en: option.text, fr: option.text }),
    ],
    'must be text, or { en, fr }',
  )
  .optional();
const place = z
  .custom<string | URL>(
    (value) => typeof value === 'string' || (value as URL | null)?.protocol === 'file:',
    'must be a path',
  )
  .optional();
const withMethod = <T>(name: keyof T & string): z.ZodType<T> =>
  z.custom<T>((value) => typeof (value as T | null)?.[name] === 'function', `must have a method ${name}`);

const seller = z
  .strictObject(
    {
      name: line,
      addressLine: line,
      postalCode: line,
      city: line,
      countryCode: line.transform(countryCodeOf).pipe(z.string('must be a country, such as FR')),
      vatNumber: line.optional(),
      currencyId: option.text.regex(/^[A-Z]{3}$/, 'must be a currency, such as EUR').optional(),
    },
    {
      error: ({ code }) =>
        code === 'invalid_type'
          ? 'must have your name, addressLine, postalCode, city, countryCode and vatNumber'
          : undefined,
    },
  )
  .transform(({ vatNumber, currencyId, ...address }, context) => {
    const read =
      vatNumber === undefined ? { number: undefined } : readVatNumber(vatNumber, address.countryCode);
    if ('problem' in read) context.addIssue({ code: 'custom', path: ['vatNumber'], message: read.problem });
    return {
      ...address,
      vatNumber: 'number' in read ? read.number : undefined,
      currencyId: currencyId ?? NATIONAL_CURRENCIES[address.countryCode] ?? 'EUR',
    };
  });

const schema = z
  .strictObject({
    seller,
    pricesIncludeVat: option.flag,
    requireProfile: option.flag.default(true),
    taxRule: withMethod<TaxRule>('taxOf').default(() => new EuVatRule()),
    vatNumberChecker: withMethod<VatNumberChecker>('check').default(() => new Vies()),
    exchangeRate: z
      .custom<NonNullable<InvoicingOptions['exchangeRate']>>(
        (value) => typeof value === 'function',
        'must be a function',
      )
      .optional(),
    prefixes: z
      .strictObject({ invoice: prefix, creditNote: prefix })
      .default({ invoice: 'INV-', creditNote: 'CN-' }),
    dueDays: option.whole(0, 365).default(30),
    paymentTerms: wording,
    footnote: wording,
    layout: place,
    assetBase: place,
  })
  .superRefine(({ seller, taxRule }, context) => {
    const refuse = (name: string, message: string): void =>
      context.addIssue({ code: 'custom', path: ['seller', name], message });
    if (!(taxRule instanceof EuVatRule)) return;
    if (!territoryOf(seller).state)
      refuse('countryCode', "is outside the EU's VAT area, so give a taxRule of your own");
    else if (!seller.vatNumber) refuse('vatNumber', 'is needed, unless you give a taxRule of your own');
  });

export class InvoicingSettings {
  readonly options: z.output<typeof schema>;

  constructor(options: Partial<InvoicingOptions>) {
    this.options = readOptions('invoicing', schema, options);
  }
}
