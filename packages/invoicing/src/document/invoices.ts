import { type Context, Database, LysLogger, OnEvent } from '@lys/core';
import { type Bill, ClientBilled, Currency, PlanVersion, withTax } from '@lys/licensing';
import { Injectable } from '@nestjs/common';
import { InvoicingSettings } from '../invoicing-settings.js';
import { Buyers } from '../profile/buyers.js';
import { Vat } from '../tax/vat.js';
import { dayOf, netLines, split, sumOf, usualDecimalsOf } from './amounts.js';
import type { DocumentFacts } from './document-facts.js';
import { Issuer } from './issuer.js';
import { WORDS } from './wording.js';

/** Writes the invoice for each payment, and for each period that is billed by hand. */
@Injectable()
export class Invoices {
  constructor(
    private readonly settings: InvoicingSettings,
    private readonly buyers: Buyers,
    private readonly vat: Vat,
    private readonly issuer: Issuer,
    private readonly database: Database,
    private readonly logger: LysLogger,
  ) {}

  @OnEvent(ClientBilled)
  async invoice(caller: Context, { clientId, bill }: ClientBilled): Promise<void> {
    const ctx = caller.asSystem('only billing issues documents');
    const { currencyId, lines, plusTax, payment, planVersionId, day } = bill;
    const buyer = await this.buyers.of(ctx, clientId);
    const { language } = await this.buyers.contactOf(ctx, clientId);
    const tax = await this.vat.taxOf(buyer, day);
    // An invoice for a payment is for exactly what was paid.
    const total = payment?.amount ?? (plusTax ? withTax(sumOf(lines), tax.percent) : sumOf(lines));
    const amounts = split(total, tax.percent);

    const version = planVersionId
      ? await this.database.query(ctx, PlanVersion).withId(planVersionId).one()
      : undefined;
    const descriptions = WORDS[language].lines(version?.planId ?? '');
    const currency = await this.database.query(ctx, Currency).withId(currencyId).first();
    await this.issuer.issue(ctx, {
      ...amounts,
      kind: 'INVOICE',
      clientId,
      currencyId,
      paymentId: payment?.id ?? null,
      correctsId: null,
      facts: {
        language,
        buyer,
        tax,
        minorUnit: currency?.minorUnit ?? usualDecimalsOf(currencyId),
        lines: netLines(lines, amounts.net, ({ kind }) => descriptions[kind]),
        ...(amounts.tax > 0 && (await this.exchangeOf(bill))),
        ...(payment && {
          paidOn: dayOf(payment.paidAt ?? payment.createdAt),
          paymentReference: payment.providerId,
        }),
      },
    });
  }

  /** VAT must also be given in the seller's currency (article 230). If the host's function throws, all is tried again. */
  private async exchangeOf({ currencyId, day }: Bill): Promise<Pick<DocumentFacts, 'exchange'>> {
    const { seller, exchangeRate } = this.settings.options;
    if (currencyId === seller.currencyId) return {};
    if (!exchangeRate) {
      // Its subscription is older than this app, and its money has come in all the same.
      this.logger.error(
        `An invoice in ${currencyId} lacks its VAT in ${seller.currencyId}. Set the option exchangeRate`,
      );
      return {};
    }
    const rate = await exchangeRate(currencyId, day);
    if (!Number.isFinite(rate) || rate <= 0)
      throw new Error(`The option exchangeRate gave ${rate} for ${currencyId} on ${day}.`);
    return { exchange: { currencyId: seller.currencyId, rate } };
  }
}
