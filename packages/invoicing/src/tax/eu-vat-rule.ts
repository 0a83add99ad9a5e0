import { option, readOptions } from '@lys/core';
import { z } from 'zod';
import type { Party, Tax, TaxedSale, TaxRule } from './tax-rule.js';
import { type Territory, territoryOf } from './territories.js';
import { percentOn, STANDARD_RATES, type VatRates } from './vat-rates.js';

/** What `new EuVatRule` takes. */
export interface EuVatOptions {
  /** Added to the built-in rates. One for the same day replaces it. */
  readonly rates?: VatRates;
  /** You sell under €10,000 a year to consumers in other EU countries, and charge them your own rate. */
  readonly underThreshold?: boolean;
}

const schema = z.strictObject({
  rates: z
    .record(
      z.string().refine((area) => Object.hasOwn(STANDARD_RATES, area)),
      z.record(
        z.iso.date(),
        z.number('must be a percentage').min(0, 'must be 0 or more').max(100, 'must be 100 at most'),
        {
          error: 'must be a day such as 2030-01-01, with its rate',
        },
      ),
      { error: 'must be a member state such as GR, or PT-20, PT-30, GP, MQ or RE' },
    )
    .default({}),
  underThreshold: option.flag.default(false),
});

const REVERSE_CHARGE = {
  en: 'Reverse charge: the customer accounts for the VAT (Directive 2006/112/EC, articles 44 and 196).',
  fr: 'Autoliquidation : la TVA est due par le preneur (directive 2006/112/CE, articles 44 et 196).',
};
const OUTSIDE_EU = {
  en: 'No VAT: the service is supplied outside the EU’s VAT area (Directive 2006/112/EC, articles 44 and 58).',
  fr: 'TVA non applicable : prestation située hors du territoire de TVA de l’UE (directive 2006/112/CE, articles 44 et 58).',
};

const placeOf = ({ countryCode, postalCode }: Party): Territory =>
  countryCode ? territoryOf({ countryCode, postalCode }) : {};

/** The EU's VAT on a service that is supplied electronically, for a seller in the EU. */
export class EuVatRule implements TaxRule {
  readonly #options: z.output<typeof schema>;

  constructor(options: EuVatOptions = {}) {
    this.#options = readOptions('EuVatRule', schema, options);
  }

  taxOf({ seller, buyer, day }: TaxedSale): Tax {
    const home = placeOf(seller);
    if (!home.state || !home.area) throw new Error("EuVatRule needs a seller inside the EU's VAT area.");
    const at = (area: string, treatment: string, countryCode: string): Tax => ({
      percent: percentOn({ ...STANDARD_RATES[area], ...this.#options.rates[area] }, day),
      treatment,
      countryCode,
    });
    const domestic = at(home.area, 'DOMESTIC', home.state);
    if (!buyer.countryCode) return domestic;

    const { state, area } = placeOf(buyer);
    // Guadeloupe, Martinique and Réunion have a rate, and no member state.
    if (area && (state ?? 'FR') === home.state) return at(area, 'DOMESTIC', home.state);
    if (!state || !area)
      return { percent: 0, treatment: 'OUTSIDE_EU', countryCode: buyer.countryCode, mention: OUTSIDE_EU };
    if (buyer.vatNumber && buyer.isVatNumberChecked)
      return { percent: 0, treatment: 'REVERSE_CHARGE', countryCode: state, mention: REVERSE_CHARGE };
    return this.#options.underThreshold ? domestic : at(area, 'OTHER_EU_COUNTRY', state);
  }
}
