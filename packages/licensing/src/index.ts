export type { DeclaredPlan, LicensingOptions } from './licensing-settings.js';
export { LicensingModule } from './licensing.module.js';
export {
  type Bill,
  ClientBilled,
  PaymentChargedBack,
  PaymentFailed,
  PaymentReceived,
  PaymentRefunded,
  PaymentRestored,
  PeriodStarted,
  PlanChanged,
  PlanChangeScheduled,
  SeatGiven,
  SeatRevoked,
  SubscriptionStatusChanged,
  TaxChanged,
  TrialEnded,
  TrialStarted,
} from './events.js';
export type { BillLine } from './lifecycle/bill.js';
export { SalesTax } from './tax/sales-tax.js';

export { Commitment, Currency } from './terms/terms.entity.js';
export type { PlanContent, PlanPrice, PlanRule } from './plan/plan-content.js';
export { Plan, PlanVersion } from './plan/plan.entity.js';
export { LicensePlanNode, LicensePlanVersionNode } from './plan/plan.node.js';

export { Licenses, type RequireOptions } from './rule/licenses.js';
export { Feature, LicenseRules, Quota, type QuotaOptions, type RuleFixtures } from './rule/rule.js';
export { MAX_USERS } from './seat/seat.fixtures.js';
export { SeatService } from './seat/seat.service.js';

export type { SubscriptionStatus } from './lifecycle/standing.js';
export {
  paymentOverdueEmail,
  subscriptionLapsedEmail,
  trialEndingEmail,
} from './subscription/billing-emails.js';
export {
  billingProblemEmail,
  licenseGrantedEmail,
  licenseRevokedEmail,
  paymentFailedEmail,
  paymentReceivedEmail,
  subscriptionCancelledEmail,
  trialEndedEmail,
} from './notification/licensing-emails.js';
export { LicensingEventFixtures } from './notification/licensing-events.fixtures.js';
export { Subscription } from './subscription/subscription.entity.js';
export { SubscriptionNode } from './subscription/subscription.node.js';
export {
  type SubscriptionOutcome,
  type SubscriptionRequest,
  SubscriptionService,
} from './subscription/subscription.service.js';
export { type TrialRequest, TrialService } from './trial/trial.service.js';

export { Payment, type PaymentStatus } from './payment/payment.entity.js';
export { Reconciliation } from './payment/reconciliation.js';
export {
  type CheckoutRequest,
  type Collection,
  type CollectionRequest,
  type CustomerRequest,
  PaymentProvider,
  type ProviderPayment,
} from './provider/payment-provider.js';
export { decimalOf, type Money, withoutTax, withTax } from './money.js';
