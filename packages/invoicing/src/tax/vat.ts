import { type Context, LysError } from '@lys/core';
import { SalesTax } from '@lys/licensing';
import { Injectable } from '@nestjs/common';
import { InvoicingSettings } from '../invoicing-settings.js';
import { type Buyer, Buyers } from '../profile/buyers.js';
import type { Tax } from './tax-rule.js';

/** Applies the host's tax rule, for licensing's amounts and for the invoices alike. */
@Injectable()
export class Vat extends SalesTax {
  readonly isAddedToPrices: boolean;

  constructor(
    private readonly settings: InvoicingSettings,
    private readonly buyers: Buyers,
  ) {
    super();
    this.isAddedToPrices = !settings.options.pricesIncludeVat;
  }

  async taxOf(buyer: Buyer, day: string): Promise<Tax> {
    const { seller, taxRule } = this.settings.options;
    const { percent, treatment, countryCode, mention } = await taxRule.taxOf({ seller, buyer, day });
    if (typeof percent !== 'number' || !(percent >= 0 && percent <= 100) || !treatment || !countryCode)
      throw new Error('The taxRule must give a percent from 0 to 100, a treatment and a countryCode.');
    return { percent, treatment, countryCode, ...(mention && { mention }) };
  }

  async percentOn(ctx: Context, clientId: string, day: string): Promise<number> {
    return (await this.taxOf(await this.buyers.of(ctx, clientId), day)).percent;
  }

  async checkSale(ctx: Context, clientId: string, currencyId: string): Promise<void> {
    const { seller, requireProfile, exchangeRate } = this.settings.options;
    if (requireProfile && !(await this.buyers.of(ctx, clientId)).countryCode)
      throw new LysError(
        'BILLING_PROFILE_REQUIRED',
        'Give the address for invoices first, with updateBillingProfile.',
      );
    if (currencyId !== seller.currencyId && !exchangeRate)
      throw new LysError(
        'SERVICE_UNAVAILABLE',
        `Invoices in ${currencyId} are not set up. They must show their VAT in ${seller.currencyId}, which needs invoicing's option exchangeRate.`,
      );
  }
}
