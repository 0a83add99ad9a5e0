/** What a version costs for one period, currency and commitment. */
export interface PlanPrice {
  readonly periodId: string;
  /** For each period, in minor units. */
  readonly amount: number;
  /** Default `EUR`. */
  readonly currencyId?: string | null;
  /** Default `NO_COMMITMENT`. */
  readonly commitmentId?: string | null;
  /** For each period and each seat beyond `includedSeats`, on top of `amount`. */
  readonly seatAmount?: number | null;
  /** The seats that `amount` pays for. Default 0. */
  readonly includedSeats?: number | null;
}

/** A quota or a feature of a version. */
export interface PlanRule {
  readonly ruleId: string;
  /** Left out for a feature, or for a quota with no limit. */
  readonly limitValue?: number | null;
}

/** What a plan version holds. */
export interface PlanContent {
  readonly prices: readonly PlanPrice[];
  readonly rules: readonly PlanRule[];
  /** How long a client may try it, from 1 to 365. Default: not at all. */
  readonly trialDays?: number | null;
  /** A trial starts only once the client has given a payment method. Default `false`. */
  readonly trialNeedsPaymentMethod?: boolean | null;
}
