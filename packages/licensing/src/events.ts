import type { BillLine } from './lifecycle/bill.js';
import type { BillingModeCode, SubscriptionStatus } from './lifecycle/standing.js';
import type { Payment } from './payment/payment.entity.js';

// Listen with `@OnEvent(PlanChanged)`. Days are `YYYY-MM-DD` in UTC, and amounts are in minor units.

/** A subscription moved from one status to another. */
export class SubscriptionStatusChanged {
  constructor(
    readonly clientId: string,
    readonly from: SubscriptionStatus,
    readonly to: SubscriptionStatus,
  ) {}
}

/** The client has another plan version from now on. */
export class PlanChanged {
  constructor(
    readonly clientId: string,
    readonly fromVersionId: string,
    readonly toVersionId: string,
  ) {}
}

/** The client has asked for a downgrade, or has cancelled, which leads to the free plan. */
export class PlanChangeScheduled {
  constructor(
    readonly clientId: string,
    readonly toVersionId: string,
    readonly on: string,
  ) {}
}

/** A first period or a renewal, whether or not it gets paid. A trial is none. */
export class PeriodStarted {
  constructor(
    readonly clientId: string,
    readonly start: string,
    readonly end: string,
    readonly amount: number,
    readonly currencyId: string,
    readonly billingModeId: BillingModeCode,
  ) {}
}

/** A client began to try a plan, or staff gave it longer. */
export class TrialStarted {
  constructor(
    readonly clientId: string,
    readonly endsOn: string,
    readonly isExtension: boolean,
  ) {}
}

/** A trial's first period is paid, or its client is back on the free plan. */
export class TrialEnded {
  constructor(
    readonly clientId: string,
    readonly converted: boolean,
  ) {}
}

/** What to write on an invoice. */
export interface Bill {
  /** Null for a payment that paid for no plan. */
  readonly planVersionId: string | null;
  readonly currencyId: string;
  /** The day whose tax rate applies. */
  readonly day: string;
  readonly lines: readonly BillLine[];
  /** The lines are before tax. Otherwise they include it. */
  readonly plusTax: boolean;
  /** Null if it is billed by hand, and is yet to be paid. */
  readonly payment: Readonly<Payment> | null;
}

/** An invoice is due: money has come in, or a period is billed by hand. */
export class ClientBilled {
  constructor(
    readonly clientId: string,
    readonly bill: Bill,
  ) {}
}

/** Emit it when a `SalesTax` has another rate for a client, so that its next payment follows. */
export class TaxChanged {
  constructor(readonly clientId: string) {}
}

abstract class PaymentEvent {
  constructor(
    readonly payment: Readonly<Payment>,
    /** What this event is about, which for a refund or a chargeback may be a part of the payment. */
    readonly amount: number,
  ) {}
}

/** A payment is in the ledger as paid. */
export class PaymentReceived extends PaymentEvent {}

/** It has failed, been cancelled or expired. */
export class PaymentFailed extends PaymentEvent {}

/** Some or all of a payment was given back. */
export class PaymentRefunded extends PaymentEvent {}

/** The payer's bank took a payment back. */
export class PaymentChargedBack extends PaymentEvent {}

/** A refund was cancelled or a chargeback reversed, so the money is back. */
export class PaymentRestored extends PaymentEvent {}

abstract class SeatEvent {
  constructor(
    readonly clientId: string,
    readonly userId: string,
  ) {}
}

/** A member now holds a seat. */
export class SeatGiven extends SeatEvent {}

/** By an administrator, or by a smaller plan. A member who leaves takes their seat along, with `MemberRemoved` alone. */
export class SeatRevoked extends SeatEvent {}
