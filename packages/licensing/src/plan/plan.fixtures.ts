import { createHash } from 'node:crypto';
import { type Context, Fixtures, LysError, type Values } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { RevenueHistory } from '../figures/revenue-history.js';
import { LicensingSettings } from '../licensing-settings.js';
import { Enrolment } from '../subscription/enrolment.js';
import { PlanVersionService } from './plan-version.service.js';
import { Plan } from './plan.entity.js';

/** The plans of the option `plans`. It also enrols clients that are older than this app, or came from fixtures. */
@Injectable()
export class PlanFixtures extends Fixtures(Plan, { earlierRows: 'remove' }) {
  constructor(
    private readonly settings: LicensingSettings,
    private readonly versions: PlanVersionService,
    private readonly enrolment: Enrolment,
    private readonly revenue: RevenueHistory,
  ) {
    super();
  }

  rows(): Values<Plan>[] {
    return Object.entries(this.settings.plans).map(([id, { description }]) => ({ id, description }));
  }

  override async afterAll(ctx: Context): Promise<void> {
    for (const [planId, plan] of Object.entries(this.settings.plans)) {
      const { prices = [], rules = [], trialDays, trialNeedsPaymentMethod } = plan;
      const trial = { trialDays, trialNeedsPaymentMethod };
      const hasTrial = typeof trialDays === 'number' || trialNeedsPaymentMethod;
      const declarationDigest = digestOf([...prices, ...rules, ...(hasTrial ? [trial] : [])]);
      const declared = this.versions.query(ctx).where({ planId, declarationDigest: Not(IsNull()) });
      if ((await declared.orderBy('version', 'desc').first())?.declarationDigest === declarationDigest)
        continue;
      const { id } = await this.versions
        .publish(ctx, planId, { prices, rules, ...trial })
        .catch((error: unknown) => {
          throw error instanceof LysError ? new Error(`Option plans.${planId}.${error.detail}.`) : error;
        });
      await this.versions.update(ctx, id, { declarationDigest });
    }
    await this.enrolment.enrolTheRest(ctx);
    await this.revenue.catchUp(ctx);
  }
}

/** The order of items, and of their keys, does not count. */
function digestOf(items: readonly object[]): string {
  const lines = items.map((item) => JSON.stringify(item, Object.keys(item).sort()));
  return createHash('sha256').update(lines.sort().join('\n')).digest('hex');
}
