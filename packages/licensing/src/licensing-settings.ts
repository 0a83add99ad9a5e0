import { option, readOptions } from '@lys/core';
import { z } from 'zod';
import type { PlanContent, PlanPrice, PlanRule } from './plan/plan-content.js';

/** A plan that the host declares in its options. */
export interface DeclaredPlan extends Partial<PlanContent> {
  readonly description?: string;
}

/** What `LicensingModule.forRoot` takes. */
export interface LicensingOptions {
  /** Plans by code. A boot publishes a new version of each whose prices or rules have changed here. */
  plans?: Readonly<Record<string, DeclaredPlan>>;
  /** How long a client whose payment is past due keeps its plan. Default 7. */
  graceDays?: number;
  /** How long before a trial ends its client is reminded. Default 3. Zero sends no reminder. */
  trialReminderDays?: number;
  /** What payers read at the checkout and on their statements. Default `Subscription`. */
  paymentDescription?: string;
  /** `false` sends no notification of seats, payments and cancellations. Default `true`. */
  notifications?: boolean;
}

// What they hold is checked when a version is published.
const list = <Item>(): z.ZodType<Item[] | undefined> =>
  z.array(z.custom<Item>(), 'must be a list').optional();

const schema = z.strictObject({
  plans: z
    .record(
      z.string(),
      z.strictObject({
        description: z.string('must be text').optional(),
        prices: list<PlanPrice>(),
        rules: list<PlanRule>(),
        trialDays: z.number('must be a number').nullish(),
        trialNeedsPaymentMethod: option.flag.nullish(),
      }),
    )
    .default({}),
  graceDays: option.whole(0, 60).default(7),
  trialReminderDays: option.whole(0, 60).default(3),
  paymentDescription: option.text
    .regex(/^\P{Cc}{1,200}$/u, 'must be one line of 1 to 200 characters')
    .default('Subscription'),
  notifications: option.flag.default(true),
});

export class LicensingSettings {
  readonly plans: Readonly<Record<string, DeclaredPlan>>;
  readonly graceDays: number;
  readonly trialReminderDays: number;
  readonly paymentDescription: string;
  readonly notifications: boolean;

  constructor(options: LicensingOptions) {
    const { plans, graceDays, trialReminderDays, paymentDescription, notifications } = readOptions(
      'licensing',
      schema,
      options,
    );
    this.plans = { FREE: {}, ...plans };
    this.graceDays = graceDays;
    this.trialReminderDays = trialReminderDays;
    this.paymentDescription = paymentDescription;
    this.notifications = notifications;
  }
}
