import { type Context, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { DiscountService } from '../discount/discount.service.js';
import { totalOf } from '../lifecycle/bill.js';
import { type Day, midnightOf } from '../lifecycle/calendar.js';
import type { Change } from '../lifecycle/client-choices.js';
import { nextCharge, nextPeriod } from '../lifecycle/next-period.js';
import { fulfil } from '../lifecycle/order.js';
import { countsSeats, withSeats } from '../lifecycle/seat-count.js';
import { hasContract, paidUp, type Standing } from '../lifecycle/standing.js';
import { Offers, type PlanChoice } from '../plan/offers.js';
import { ActiveProvider } from '../provider/active-provider.js';
import { Licenses } from '../rule/licenses.js';
import { MAX_USERS } from '../seat/seat.fixtures.js';
import { SeatService } from '../seat/seat.service.js';
import { Quotes } from '../subscription/quotes.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import { SubscriptionService } from '../subscription/subscription.service.js';
import { Taxes } from '../tax/taxes.js';
import { requireWhole } from '../whole-number.js';
import type { PreviewSubscriptionChangeInput } from './change.inputs.js';
import type { SubscriptionChangePreviewNode } from './change.node.js';

const MAX_SEATS = 100_000;
const MAX_AMOUNT = 2 ** 31 - 1;

/** Works out what a change of plan or of seats would cost, by the rules that would make it, and stores nothing. */
@Injectable()
export class ChangePreview {
  constructor(
    private readonly subscriptions: SubscriptionService,
    private readonly offers: Offers,
    private readonly discounts: DiscountService,
    private readonly quotes: Quotes,
    private readonly taxes: Taxes,
    private readonly seats: SeatService,
    private readonly licenses: Licenses,
    private readonly provider: ActiveProvider,
    private readonly writer: SubscriptionWriter,
  ) {}

  async of(caller: Context, input: PreviewSubscriptionChangeInput): Promise<SubscriptionChangePreviewNode> {
    const subscription = await this.subscriptions.ofClient(caller, input.clientId);
    const ctx = caller.asSystem("the subscription has been found in the caller's scope");
    const { clientId } = subscription;
    const timeline = await this.writer.timelineOf(ctx, subscription);
    timeline.advanceTo();
    const { today } = timeline.circumstances;

    const { standing, effectiveOn, dueNow } = await this.afterPlan(ctx, clientId, timeline.now, input, today);
    const seats = await this.seatsOf(ctx, clientId, standing, input.seats);
    const after = countsSeats(standing) ? withSeats(standing, seats, today) : standing;
    const next = nextCharge(after);
    // A trial with no payment method has a price all the same.
    const later =
      hasContract(after) &&
      (nextPeriod(paidUp(after)).contract ?? (!after.contract.pending && after.contract));
    const preview = {
      effectiveDate: midnightOf(effectiveOn),
      currencyId: (after.contract ?? next)?.terms.currencyId ?? null,
      seats,
      dueNow,
      nextPaymentDate: next ? midnightOf(next.on) : null,
      nextPaymentAmount: next ? await this.taxes.totalOf(ctx, clientId, next) : 0,
      proratedAmount: await this.taxes.totalOf(ctx, clientId, {
        amount: totalOf(after.contract?.carried) - totalOf(standing.contract?.carried),
        plusTax: !!after.contract?.plusTax,
        on: after.contract?.period.end ?? today,
      }),
      recurringAmount: later ? (await this.quotes.renewalOf(ctx, clientId, later)).amount : 0,
    };
    if (Math.max(preview.nextPaymentAmount, preview.recurringAmount + preview.proratedAmount) > MAX_AMOUNT)
      throw LysError.at('seats', 'would cost more than one payment can be');
    return preview;
  }

  private async afterPlan(
    ctx: Context,
    clientId: string,
    now: Standing,
    input: PreviewSubscriptionChangeInput,
    today: Day,
  ): Promise<Change & { dueNow: number }> {
    const { planVersionId, billingPeriod, currencyId, commitmentId, discountId } = input;
    if (![planVersionId, billingPeriod, currencyId, commitmentId, discountId].some(Boolean))
      return { standing: now, effectiveOn: today, dueNow: 0 };
    const wanted: PlanChoice = {
      planVersionId: planVersionId ?? now.planVersionId,
      periodId: billingPeriod ?? now.contract?.terms.periodId ?? 'MONTHLY',
      currencyId,
      commitmentId,
    };
    const offer = await this.offers.chosen(ctx, { clientId, ...now }, wanted);
    const claimed = await this.discounts.agreed(this.discounts.claimable(ctx), discountId);
    const choice = await this.quotes.choose(ctx, clientId, now, { offer, claimed }, today);
    if ('standing' in choice) return { ...choice, dueNow: 0 };
    const { money } = await this.quotes.saleOf(ctx, clientId, now, choice, today);
    const isWaived = money.amount > 0 && (await this.provider.isTooSmallToPay(money));
    return {
      standing: fulfil(now, choice.order, '', today) ?? now,
      effectiveOn: today,
      dueNow: isWaived ? 0 : money.amount,
    };
  }

  private async seatsOf(
    ctx: Context,
    clientId: string,
    standing: Standing,
    wanted?: number | null,
  ): Promise<number> {
    if (typeof wanted !== 'number') return this.seats.heldWithin(ctx, clientId, standing.planVersionId);
    const limit = await this.licenses.limitIn(ctx, standing.planVersionId, MAX_USERS);
    requireWhole('seats', wanted, 0, MAX_SEATS);
    if (wanted > limit)
      throw LysError.at('seats', `must be ${limit} at most on that plan`, 'MAX_LICENSED_USERS_REACHED');
    return wanted;
  }
}
