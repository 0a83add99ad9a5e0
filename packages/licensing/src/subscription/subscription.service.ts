import { randomUUID } from 'node:crypto';
import { type Context, Database, LysError, type Query } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { DiscountService } from '../discount/discount.service.js';
import { seatsWithin } from '../lifecycle/bill.js';
import { midnightOf } from '../lifecycle/calendar.js';
import { cancel } from '../lifecycle/client-choices.js';
import { fulfil, type Order } from '../lifecycle/order.js';
import { assignManually, billBy, withoutDiscount } from '../lifecycle/staff-choices.js';
import type { Standing } from '../lifecycle/standing.js';
import type { Circumstances, Timeline } from '../lifecycle/timeline.js';
import { CheckoutService } from '../payment/checkout.service.js';
import { Ledger } from '../payment/ledger.js';
import { Offers, type PlanChoice } from '../plan/offers.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { Taxes } from '../tax/taxes.js';
import { clientOf, subscriptionForStaff } from './client-of.js';
import { Quotes } from './quotes.js';
import { SubscriptionWriter } from './subscription-writer.js';
import { Subscription } from './subscription.entity.js';

/** A client's choice of a plan. */
export interface SubscriptionRequest extends PlanChoice {
  /** Default: the caller's client. */
  readonly clientId?: string | null;
  /** A page of the front end, which the payer comes back to however the payment ends. */
  readonly successUrl: string;
  readonly discountId?: string | null;
  readonly cardToken?: string | null;
}

/** What came of asking for a plan: a checkout to pay, or the date of the change. */
export interface SubscriptionOutcome {
  /** Set if there is something to pay first. */
  readonly checkoutUrl?: string;
  /** Set if there is not. */
  readonly effectiveDate?: Date;
  /** What an upgrade costs now, in minor units. */
  readonly prorataAmount?: number;
}

const system = (ctx: Context): Context =>
  ctx.asSystem("the subscription has been found in the caller's scope");

/** Each change first asks the provider for the latest payments, so call it outside a transaction. */
@Injectable()
export class SubscriptionService {
  constructor(
    private readonly offers: Offers,
    private readonly discounts: DiscountService,
    private readonly checkouts: CheckoutService,
    private readonly ledger: Ledger,
    private readonly writer: SubscriptionWriter,
    private readonly database: Database,
  ) {}

  // Properties, so that a subclass's constructor need not hand them on.
  @Inject(Quotes) private readonly quotes!: Quotes;
  @Inject(Taxes) private readonly taxes!: Taxes;
  @Inject(ActiveProvider) private readonly provider!: ActiveProvider;

  /** The subscriptions in the caller's scope. */
  query(ctx: Context): Query<Subscription> {
    return this.database.query(ctx, Subscription);
  }

  /** Throws `NOT_FOUND` outside the caller's scope. */
  get(ctx: Context, id: string): Promise<Subscription> {
    return this.query(ctx).withId(id).one();
  }

  /** By default, the caller's client's. */
  async ofClient(ctx: Context, clientId?: string | null): Promise<Subscription> {
    return this.query(ctx)
      .where({ clientId: clientOf(ctx, clientId) })
      .one();
  }

  /** Subscribes, upgrades, downgrades, pays what is overdue, or withdraws a cancellation. */
  async subscribe(caller: Context, request: SubscriptionRequest): Promise<SubscriptionOutcome> {
    const successUrl = this.checkouts.safeUrl(request.successUrl);
    const subscription = await this.ofClient(caller, request.clientId);
    const [ctx, { clientId }] = [system(caller), subscription];
    await this.writer.refuseIfClosed(ctx, clientId);
    const claimed = await this.discounts.agreed(this.discounts.claimable(ctx), request.discountId);
    const payments = await this.ledger.refresh(ctx, clientId);
    const payer = { clientId, successUrl, payments, cardToken: request.cardToken ?? undefined };

    const { toPay, ...outcome } = await this.writer.change(ctx, clientId, async (timeline, ctx) => {
      const { now, circumstances } = timeline;
      const offer = await this.offers.chosen(ctx, { clientId, ...now }, request);
      const choice = await this.quotes.choose(ctx, clientId, now, { offer, claimed }, circumstances.today);
      if ('standing' in choice) {
        timeline.go(choice.standing);
        if (!offer.terms) await this.writer.announceCancellation(ctx, clientId, now, choice);
        return { effectiveDate: midnightOf(choice.effectiveOn) };
      }
      const { order, amount } = choice;
      if (amount === 0) return withoutPayment(timeline, order);
      const sale = await this.quotes.saleOf(ctx, clientId, now, choice, circumstances.today);
      await this.taxes.checkSale(ctx, clientId, sale.money.currencyId);
      const prorataAmount = order.kind === 'UPGRADE' ? sale.money.amount : undefined;
      return {
        prorataAmount,
        toPay: { order, sale, checkout: await this.checkouts.intend(ctx, sale, payer) },
      };
    });
    if (!toPay) return outcome;
    if (await this.provider.isTooSmallToPay(toPay.sale.money))
      return this.writer.change(ctx, clientId, (timeline) => withoutPayment(timeline, toPay.order));
    return { ...outcome, checkoutUrl: await this.checkouts.urlOf(ctx, toPay.checkout, toPay.sale, payer) };
  }

  /** Gives the day from which the client is on the free plan. */
  async cancel(ctx: Context, clientId?: string | null): Promise<Date> {
    const subscription = await this.ofClient(ctx, clientId);
    const { contract, updatedAt } = await this.revise(ctx, subscription, async (now, circumstances, ctx) => {
      const change = cancel(now, circumstances.freeVersionId, circumstances.today);
      await this.writer.announceCancellation(ctx, subscription.clientId, now, change);
      return change.standing;
    });
    return contract?.pending ? midnightOf(contract.pending.on) : updatedAt;
  }

  /** Puts a client on a price at once, to be invoiced. `id` is the subscription's or the client's. */
  async subscribeManually(
    ctx: Context,
    id: string,
    priceId: string,
    discountId?: string | null,
  ): Promise<Subscription> {
    const subscription = await this.forStaff(ctx, id);
    const terms = await this.offers.atPrice(ctx, subscription, priceId);
    const discount = await this.discounts.agreed(this.discounts.query(ctx), discountId);
    await this.writer.refuseIfClosed(system(ctx), subscription.clientId);
    await this.taxes.checkSale(system(ctx), subscription.clientId, terms.currencyId);
    return this.revise(ctx, subscription, async (now, { today }, ctx) => {
      const seats = seatsWithin(terms, await this.writer.seatsOf(ctx, subscription.clientId));
      return assignManually(
        now,
        { id: randomUUID(), terms, discount, seats, plusTax: this.taxes.areAdded },
        today,
      );
    });
  }

  async setBillingMode(ctx: Context, id: string, mode: string): Promise<Subscription> {
    if (mode !== 'MANUAL' && mode !== 'PROVIDER')
      throw LysError.at('billingModeId', 'must be MANUAL or PROVIDER');
    return this.revise(ctx, await this.forStaff(ctx, id), (now) => billBy(now, mode));
  }

  async revokeDiscount(ctx: Context, id: string): Promise<Subscription> {
    return this.revise(ctx, await this.forStaff(ctx, id), withoutDiscount);
  }

  private forStaff(ctx: Context, id: string): Promise<Subscription> {
    return subscriptionForStaff(ctx, this.query(ctx), id);
  }

  private async revise(
    ctx: Context,
    { id, clientId }: Subscription,
    rule: (standing: Standing, circumstances: Circumstances, ctx: Context) => Standing | Promise<Standing>,
  ): Promise<Subscription> {
    await this.ledger.refresh(system(ctx), clientId);
    await this.writer.change(system(ctx), clientId, async (timeline, ctx) =>
      timeline.go(await rule(timeline.now, timeline.circumstances, ctx)),
    );
    return this.get(ctx, id);
  }
}

function withoutPayment(timeline: Timeline, order: Order): SubscriptionOutcome & { toPay?: undefined } {
  const { now, circumstances } = timeline;
  timeline.go(fulfil(now, order, randomUUID(), circumstances.today) ?? now);
  return {
    prorataAmount: order.kind === 'UPGRADE' ? 0 : undefined,
    effectiveDate: midnightOf(circumstances.today),
  };
}
