import { type Context, EntityService, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LicenseRule } from '../rule/rule.entity.js';
import { Subscription } from '../subscription/subscription.entity.js';
import { Commitment, DEFAULT_CURRENCY, NO_COMMITMENT, PricePeriod } from '../terms/terms.entity.js';
import { requireWhole } from '../whole-number.js';
import type { PlanContent, PlanPrice, PlanRule } from './plan-content.js';
import {
  FREE_PLAN,
  MAX_TRIAL_DAYS,
  Plan,
  PlanVersion,
  PlanVersionPrice,
  PlanVersionRule,
} from './plan.entity.js';

const MAX_INTEGER = 2 ** 31 - 1;

@Injectable()
export class PlanVersionService extends EntityService(PlanVersion) {
  /** The version that a new client gets. */
  async freeVersionId(ctx: Context): Promise<string> {
    return (await this.query(ctx).where({ planId: FREE_PLAN, enabled: true }).one()).id;
  }

  /** Puts a new version on sale in place of the plan's others. Their subscribers keep them. */
  publish(ctx: Context, planId: string, content: PlanContent): Promise<PlanVersion> {
    const { prices, rules } = content;
    return this.database.transaction(ctx, async (ctx) => {
      if (!(await this.lockPlan(ctx, planId)))
        throw LysError.at('planId', 'names no known plan', 'NOT_FOUND');
      if (planId === FREE_PLAN && prices.length > 0)
        throw LysError.at('prices', 'must be empty for the free plan');
      const versions = this.query(ctx).where({ planId });
      const latest = await versions.orderBy('version', 'desc').first();
      await versions.where({ enabled: true }).updateAll({ enabled: false });
      const published = await this.create(ctx, {
        planId,
        version: (latest?.version ?? 0) + 1,
        ...trialOf(content),
      });

      const priced = prices.map(withDefaults);
      refuseTwins(
        'prices',
        priced.map(({ periodId, currencyId, commitmentId }) => `${periodId}, ${currencyId}, ${commitmentId}`),
      );
      refuseTwins(
        'rules',
        rules.map(({ ruleId }) => ruleId),
      );
      for (const [index, price] of priced.entries())
        await within(`prices.${index}`, this.addPrice(ctx, published.id, price));
      for (const [index, rule] of rules.entries())
        await within(`rules.${index}`, this.setRule(ctx, published.id, rule));
      return published;
    });
  }

  /** Nothing is taken from a version that a client pays for: for that, publish a new one. */
  setRule(
    ctx: Context,
    planVersionId: string,
    { ruleId, limitValue = null, ...unknown }: PlanRule,
  ): Promise<PlanVersionRule> {
    return this.database.transaction(ctx, async (ctx) => {
      refuseUnknown(unknown);
      if (!(await this.query(ctx).withId(planVersionId).forUpdate().first()))
        throw LysError.at('planVersionId', 'names no known plan version', 'PLAN_VERSION_NOT_FOUND');
      const rule = await this.database.query(ctx, LicenseRule).withId(ruleId).first();
      if (!rule) throw LysError.at('ruleId', 'names no known rule', 'NOT_FOUND');
      if (limitValue !== null && !rule.isQuota)
        throw LysError.at('limitValue', 'must be left out for a feature');
      if (limitValue !== null && limitValue < 0) throw LysError.at('limitValue', 'must not be negative');

      const known = await this.database.query(ctx, PlanVersionRule).where({ planVersionId, ruleId }).first();
      if (
        (limitValue ?? Infinity) < (known?.limitValue ?? Infinity) &&
        (await this.isSold(ctx, planVersionId))
      )
        throw LysError.at(
          'limitValue',
          'would take from a version that clients pay for. Publish a new one',
          'CONFLICT',
        );
      return known
        ? this.database.update(ctx, PlanVersionRule, known.id, { limitValue })
        : this.database.create(ctx, PlanVersionRule, { planVersionId, ruleId, limitValue });
    });
  }

  /** A plan has one version on sale at most, and the free plan always has one. */
  setEnabled(ctx: Context, id: string, enabled: boolean): Promise<PlanVersion> {
    return this.database.transaction(ctx, async (ctx) => {
      const { planId } = await this.get(ctx, id);
      await this.lockPlan(ctx, planId);
      if (!enabled && id === (await this.freeVersionId(ctx)))
        throw LysError.at('id', 'names the version that every client starts on. Enable another instead');
      if (enabled) await this.query(ctx).where({ planId, enabled }).updateAll({ enabled: false });
      return this.update(ctx, id, { enabled });
    });
  }

  private lockPlan(ctx: Context, planId: string): Promise<boolean> {
    return this.database.query(ctx, Plan).withId(planId).forUpdate().exists();
  }

  private async isSold(ctx: Context, planVersionId: string): Promise<boolean> {
    const holders = this.database
      .query(ctx, Subscription)
      .where({ planVersionId })
      .orWhere({ pendingPlanVersionId: planVersionId });
    return (await this.get(ctx, planVersionId)).planId !== FREE_PLAN && holders.exists();
  }

  private async addPrice(
    ctx: Context,
    planVersionId: string,
    { seatAmount, includedSeats, ...price }: ReturnType<typeof withDefaults>,
  ): Promise<void> {
    if (price.amount < 0) throw LysError.at('amount', 'must not be negative');
    const [lysSeatAmount, lysIncludedSeats] = [seatAmount ?? null, includedSeats ?? 0];
    if (lysSeatAmount !== null) requireWhole('seatAmount', lysSeatAmount, 1, MAX_INTEGER);
    else if (lysIncludedSeats !== 0) throw LysError.at('includedSeats', 'needs a seatAmount');
    requireWhole('includedSeats', lysIncludedSeats, 0, MAX_INTEGER);
    await this.database.create(ctx, PlanVersionPrice, {
      ...price,
      planVersionId,
      lysSeatAmount,
      lysIncludedSeats,
    });
    const { intervalMonths } = await this.database.query(ctx, PricePeriod).withId(price.periodId).one();
    const { durationMonths, renewalMonths } = await this.database
      .query(ctx, Commitment)
      .withId(price.commitmentId)
      .one();
    if (durationMonths % intervalMonths !== 0 || renewalMonths % intervalMonths !== 0)
      throw LysError.at('commitmentId', `must last a whole number of ${price.periodId} periods`);
  }
}

function trialOf({
  prices,
  trialDays,
  trialNeedsPaymentMethod,
}: PlanContent): Pick<PlanVersion, 'lysTrialDays' | 'lysTrialNeedsPaymentMethod'> {
  const [lysTrialDays, lysTrialNeedsPaymentMethod] = [trialDays ?? null, trialNeedsPaymentMethod ?? false];
  if (lysTrialDays !== null) requireWhole('trialDays', lysTrialDays, 1, MAX_TRIAL_DAYS);
  if (lysTrialDays && prices.length === 0)
    throw LysError.at('trialDays', 'needs a price, for when the trial ends');
  if (lysTrialNeedsPaymentMethod && !lysTrialDays)
    throw LysError.at('trialNeedsPaymentMethod', 'needs trialDays');
  return { lysTrialDays, lysTrialNeedsPaymentMethod };
}

function withDefaults(price: PlanPrice): PlanPrice & { currencyId: string; commitmentId: string } {
  return {
    ...price,
    currencyId: price.currencyId ?? DEFAULT_CURRENCY,
    commitmentId: price.commitmentId ?? NO_COMMITMENT,
  };
}

function refuseTwins(path: string, keys: readonly string[]): void {
  const twin = keys.find((key, index) => keys.indexOf(key) < index);
  if (twin) throw LysError.at(path, `has ${twin} twice`);
}

function refuseUnknown(values: object): void {
  const [name] = Object.keys(values);
  if (name) throw LysError.at(name, 'is not a part of a rule');
}

/** Says which item of a list an error is about. */
async function within(path: string, work: Promise<unknown>): Promise<void> {
  await work.catch((error: unknown) => {
    const field = error instanceof LysError ? error.fields?.[0] : undefined;
    if (!field) throw error;
    throw LysError.at(
      `${path}.${field.path}`,
      field.message.slice(field.path.length + 1),
      (error as LysError).code,
    );
  });
}
