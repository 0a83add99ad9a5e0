import type { Context } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { costOf, discounted } from '../lifecycle/bill.js';
import type { Day } from '../lifecycle/calendar.js';
import { type Change, choosePlan, type Quote } from '../lifecycle/client-choices.js';
import { fulfil } from '../lifecycle/order.js';
import type { Contract, Discount, Offer, Standing } from '../lifecycle/standing.js';
import type { Money } from '../money.js';
import type { Sale } from '../payment/checkout.service.js';
import { Taxes } from '../tax/taxes.js';
import { SubscriptionWriter } from './subscription-writer.js';

/** Prices a client's choices, with its seats and its tax. Contexts reach all rows. */
@Injectable()
export class Quotes {
  constructor(
    private readonly writer: SubscriptionWriter,
    private readonly taxes: Taxes,
  ) {}

  async choose(
    ctx: Context,
    clientId: string,
    standing: Standing,
    { offer, claimed }: { offer: Offer; claimed: Discount | null },
    today: Day,
  ): Promise<Change | Quote> {
    const seats = await this.writer.seatsOf(ctx, clientId);
    return choosePlan(standing, offer, { claimed, seats, plusTax: this.taxes.areAdded }, today);
  }

  async saleOf(ctx: Context, clientId: string, standing: Standing, quote: Quote, today: Day): Promise<Sale> {
    const { order, terms } = quote;
    const amount = await this.taxes.totalOf(ctx, clientId, { ...quote, on: today });
    const { contract } = fulfil(standing, order, '', today) ?? {};
    return {
      order,
      money: { amount, currencyId: terms.currencyId, minorUnit: terms.minorUnit },
      renewal: contract && (await this.renewalOf(ctx, clientId, contract)),
    };
  }

  /** What an ordinary period of a contract costs. */
  async renewalOf(ctx: Context, clientId: string, contract: Contract): Promise<Money> {
    const { terms, discount, seats, plusTax = false, period } = contract;
    const charge = { amount: discounted(costOf(terms, seats?.held), discount), plusTax, on: period.end };
    const amount = await this.taxes.totalOf(ctx, clientId, charge);
    return { amount, currencyId: terms.currencyId, minorUnit: terms.minorUnit };
  }
}
