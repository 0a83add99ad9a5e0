import { randomUUID } from 'node:crypto';
import { type Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { DiscountService } from '../discount/discount.service.js';
import { midnightOf } from '../lifecycle/calendar.js';
import { cancel, choosePlan } from '../lifecycle/client-choices.js';
import { fulfil } from '../lifecycle/order.js';
import { assignManually, billBy, withoutDiscount } from '../lifecycle/staff-choices.js';
import type { Standing } from '../lifecycle/standing.js';
import type { Circumstances } from '../lifecycle/timeline.js';
import { CheckoutService } from '../payment/checkout.service.js';
import { Ledger } from '../payment/ledger.js';
import { Offers, type PlanChoice } from '../plan/offers.js';
import { clientOf } from './client-of.js';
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
    const claimed = await this.discounts.agreed(this.discounts.claimable(ctx), request.discountId);
    const payments = await this.ledger.refresh(ctx, clientId);
    const payer = { clientId, successUrl, payments, cardToken: request.cardToken ?? undefined };

    const { checkout, ...outcome } = await this.writer.change(ctx, clientId, async (timeline, ctx) => {
      const { now, circumstances } = timeline;
      const offer = await this.offers.chosen(ctx, { clientId, ...now }, request);
      const choice = choosePlan(now, offer, claimed, circumstances.today);
      if ('standing' in choice) {
        timeline.go(choice.standing);
        if (!offer.terms) await this.writer.announceCancellation(ctx, clientId, now, choice);
        return { effectiveDate: midnightOf(choice.effectiveOn) };
      }
      const prorataAmount = choice.order.kind === 'UPGRADE' ? choice.amount : undefined;
      if (choice.amount > 0)
        return { prorataAmount, checkout: await this.checkouts.intend(ctx, choice, payer) };
      timeline.go(fulfil(now, choice.order, randomUUID(), circumstances.today) ?? now);
      return { prorataAmount, effectiveDate: midnightOf(circumstances.today) };
    });
    return checkout ? { ...outcome, checkoutUrl: await this.checkouts.urlOf(ctx, checkout, payer) } : outcome;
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
    return this.revise(ctx, subscription, (now, { today }) =>
      assignManually(now, { id: randomUUID(), terms, discount }, today),
    );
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
    if (!ctx.scope.all)
      throw new LysError('PERMISSION_DENIED', 'Only staff set the terms of a subscription.');
    return this.query(ctx).withId(id).orWhere({ clientId: id }).one();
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
