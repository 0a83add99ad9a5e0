import { type Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Refusal } from '../lifecycle/refusal.js';
import type { Offer, Standing, Terms } from '../lifecycle/standing.js';
import { Licenses } from '../rule/licenses.js';
import { MAX_USERS } from '../seat/seat.fixtures.js';
import { DEFAULT_CURRENCY, NO_COMMITMENT } from '../terms/terms.entity.js';
import { FREE_PLAN, PlanVersion, PlanVersionPrice } from './plan.entity.js';

export interface PlanChoice {
  readonly planVersionId: string;
  readonly periodId: string;
  /** Default: that of the running contract, or `EUR`. */
  readonly currencyId?: string | null;
  /** Default: that of the running contract, or none. */
  readonly commitmentId?: string | null;
}

type Holder = Standing & { readonly clientId: string };

/** What one client may buy, and on what terms. Contexts reach all rows. */
@Injectable()
export class Offers {
  constructor(
    private readonly licenses: Licenses,
    private readonly database: Database,
  ) {}

  async chosen(ctx: Context, holder: Holder, choice: PlanChoice): Promise<Offer> {
    const { planVersionId, periodId } = choice;
    const { planId } = await this.versionFor(ctx, holder, planVersionId);
    if (planId === FREE_PLAN) return { planVersionId, terms: null };

    const running = holder.contract?.terms;
    const currencyId = choice.currencyId ?? running?.currencyId ?? DEFAULT_CURRENCY;
    const commitmentId = choice.commitmentId ?? running?.commitment.id ?? NO_COMMITMENT;
    const price = await this.prices(ctx).where({ planVersionId, periodId, currencyId, commitmentId }).first();
    if (!price)
      throw new Refusal(
        'PLAN_NOT_PRICED_ERROR',
        `${planId} has no price for this period, currency and commitment.`,
      );
    return { planVersionId, terms: await this.termsAt(ctx, price) };
  }

  async atPrice(ctx: Context, holder: Holder, priceId: string): Promise<Terms> {
    const price = await this.prices(ctx).withId(priceId).first();
    if (!price) throw LysError.at('planVersionPriceId', 'names no known price', 'NOT_FOUND');
    await this.versionFor(ctx, holder, price.planVersionId);
    return this.termsAt(ctx, price);
  }

  private async termsAt(ctx: Context, price: PlanVersionPrice): Promise<Terms> {
    const { lysSeatAmount: amount, lysIncludedSeats: included, planVersionId } = price;
    if (amount === null) return termsOf(price);
    const seatLimit = await this.licenses.limitIn(ctx, planVersionId, MAX_USERS);
    return { ...termsOf(price), perSeat: { amount, included }, ...(seatLimit < Infinity && { seatLimit }) };
  }

  private prices(ctx: Context): Query<PlanVersionPrice> {
    return this.database.query(ctx, PlanVersionPrice).with('period', 'currency', 'commitment');
  }

  /** A client may stay on its own version, and pay for it, when that is no longer on sale. */
  private async versionFor(
    ctx: Context,
    { clientId, planVersionId }: Holder,
    id: string,
  ): Promise<PlanVersion> {
    const version = await this.database.query(ctx, PlanVersion).withId(id).with('plan').first();
    if (!version || (version.plan.clientId ?? clientId) !== clientId)
      throw new Refusal('PLAN_VERSION_NOT_FOUND', 'There is no such plan version.');
    if (id !== planVersionId && !(version.enabled && version.plan.enabled))
      throw new Refusal('PLAN_NOT_AVAILABLE', `This version of ${version.planId} is no longer on sale.`);
    return version;
  }
}

function termsOf({ id, planVersionId, amount, period, currency, commitment }: PlanVersionPrice): Terms {
  const { durationMonths, renewalMonths, noticeMonths } = commitment;
  return {
    planVersionId,
    priceId: id,
    amount,
    currencyId: currency.id,
    minorUnit: currency.minorUnit,
    periodId: period.id,
    months: period.intervalMonths,
    commitment: { id: commitment.id, durationMonths, renewalMonths, noticeMonths },
  };
}
