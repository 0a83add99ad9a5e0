import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { BillingActivity } from './billing-activity.js';
import { ChangePreview } from './change/change-preview.js';
import * as changeNodes from './change/change.node.js';
import { ChangeWebservices } from './change/change.webservices.js';
import { PaymentMethods } from './change/payment-methods.js';
import { LicenseDiscount, LicenseDiscountGrant, LicenseDiscountUnit } from './discount/discount.entity.js';
import { DiscountGrantFixtures, DiscountUnitFixtures } from './discount/discount.fixtures.js';
import { DiscountFields, LicenseDiscountNode } from './discount/discount.node.js';
import { DiscountService } from './discount/discount.service.js';
import { DiscountWebservices } from './discount/discount.webservices.js';
import { BillingFigures } from './figures/billing-figures.js';
import * as figuresNodes from './figures/figures.node.js';
import { FiguresWebservices } from './figures/figures.webservices.js';
import { RevenueHistory } from './figures/revenue-history.js';
import { RevenueSpan } from './figures/revenue-span.entity.js';
import { type LicensingOptions, LicensingSettings } from './licensing-settings.js';
import { BillingRoles, LicensingRoles } from './licensing.fixtures.js';
import { createPlans } from './migrations/0001-create-plans.js';
import { createSubscriptions } from './migrations/0002-create-subscriptions.js';
import { createPayments } from './migrations/0003-create-payments.js';
import { createDiscountTerms } from './migrations/0004-create-discount-terms.js';
import { createPausedRenewals } from './migrations/0005-create-paused-renewals.js';
import { addTrialsAndSeatPrices } from './migrations/0006-add-trials-and-seat-prices.js';
import { LicensingEventFixtures } from './notification/licensing-events.fixtures.js';
import { LicensingNotifier } from './notification/licensing-notifier.js';
import { StaffAlerts } from './notification/staff-alerts.js';
import { CheckoutService } from './payment/checkout.service.js';
import { Ledger } from './payment/ledger.js';
import { PaymentNews } from './payment/payment-news.js';
import { PaymentRoutes } from './payment/payment-routes.js';
import { Checkout, Payment } from './payment/payment.entity.js';
import { PaymentNode } from './payment/payment.node.js';
import { PaymentWebservices } from './payment/payment.webservices.js';
import { Reconciliation } from './payment/reconciliation.js';
import { Reviewer } from './payment/reviewer.js';
import { Offers } from './plan/offers.js';
import { PlanVersionService } from './plan/plan-version.service.js';
import { Plan, PlanVersion, PlanVersionPrice, PlanVersionRule } from './plan/plan.entity.js';
import { PlanFixtures } from './plan/plan.fixtures.js';
import * as planNodes from './plan/plan.node.js';
import { PlanService } from './plan/plan.service.js';
import { PlanWebservices } from './plan/plan.webservices.js';
import { BillingAccount } from './provider/account.entity.js';
import { BillingAccountService } from './provider/account.service.js';
import { ActiveProvider } from './provider/active-provider.js';
import { Licenses } from './rule/licenses.js';
import { LicenseRule } from './rule/rule.entity.js';
import { LicenseGrants } from './seat/license-grants.js';
import { Seat } from './seat/seat.entity.js';
import { SeatRuleFixtures } from './seat/seat.fixtures.js';
import { SeatFields } from './seat/seat.node.js';
import { SeatService } from './seat/seat.service.js';
import { SeatWebservices } from './seat/seat.webservices.js';
import { BillingMailer } from './subscription/billing-mailer.js';
import { ClosedClients } from './subscription/closed-clients.js';
import { PausedRenewal } from './subscription/paused-renewal.entity.js';
import { Enrolment } from './subscription/enrolment.js';
import { PriceChanges } from './subscription/price-changes.js';
import { Quotes } from './subscription/quotes.js';
import { SubscriptionWriter } from './subscription/subscription-writer.js';
import { Subscription } from './subscription/subscription.entity.js';
import * as subscriptionNodes from './subscription/subscription.node.js';
import { SubscriptionService } from './subscription/subscription.service.js';
import { SubscriptionWebservices } from './subscription/subscription.webservices.js';
import { Taxes } from './tax/taxes.js';
import { BillingMode, Commitment, Currency, PricePeriod } from './terms/terms.entity.js';
import * as termsFixtures from './terms/terms.fixtures.js';
import * as termsNodes from './terms/terms.node.js';
import { TestCheckoutPage } from './test-checkout/test-checkout-page.js';
import { TestCollection, TestPayment } from './test-checkout/test-checkout.entity.js';
import { TestCheckout } from './test-checkout/test-checkout.js';
import { TrialHistory } from './trial/trial-history.js';
import { Trial } from './trial/trial.entity.js';
import { TrialService } from './trial/trial.service.js';
import { TrialWebservices } from './trial/trial.webservices.js';
import { ProviderDiagnostic } from './provider/provider-diagnostic.js';
import { watchGrantTables } from './migrations/0007-watch-grants.js';

/** Plans, subscriptions, trials, seats and the ledger of payments. */
@LysApp({
  name: 'licensing',
  requires: [OrganizationModule],
  entities: [
    ...[PricePeriod, Currency, Commitment, BillingMode, LicenseRule],
    ...[LicenseDiscount, LicenseDiscountUnit, LicenseDiscountGrant],
    ...[Plan, PlanVersion, PlanVersionPrice, PlanVersionRule],
    ...[Subscription, PausedRenewal, Seat, Trial, RevenueSpan],
    ...[BillingAccount, Checkout, Payment, TestPayment, TestCollection],
  ],
  services: [
    PlanService,
    PlanVersionService,
    DiscountService,
    SubscriptionService,
    TrialService,
    SeatService,
    Licenses,
    Reconciliation,
  ],
  fixtures: [
    ...Object.values(termsFixtures),
    SeatRuleFixtures,
    PlanFixtures,
    LicensingRoles,
    BillingRoles,
    LicensingEventFixtures,
    DiscountUnitFixtures,
    DiscountGrantFixtures,
  ],
  nodes: [
    ...Object.values({ ...termsNodes, ...planNodes, ...subscriptionNodes, ...changeNodes, ...figuresNodes }),
    LicenseDiscountNode,
    DiscountFields,
    PaymentNode,
    SeatFields,
  ],
  webservices: [
    PlanWebservices,
    DiscountWebservices,
    SubscriptionWebservices,
    TrialWebservices,
    ChangeWebservices,
    FiguresWebservices,
    SeatWebservices,
    PaymentWebservices,
  ],
  providers: [
    ProviderDiagnostic,
    ...[Offers, Enrolment, SubscriptionWriter, BillingMailer, LicensingNotifier, LicenseGrants],
    ...[ActiveProvider, BillingAccountService, CheckoutService, Ledger, Reviewer, PaymentRoutes],
    ...[Quotes, Taxes, PriceChanges, ChangePreview, PaymentMethods, PaymentNews, StaffAlerts],
    ...[TrialHistory, RevenueHistory, BillingFigures],
    ...[BillingActivity, ClosedClients, TestCheckout, TestCheckoutPage],
    { provide: LicensingSettings, useValue: new LicensingSettings({}) },
  ],
  aliases: { LicenseDiscountNode: ['SubscriptionDiscountNode'] },
  migrations: [
    createPlans,
    createSubscriptions,
    createPayments,
    createDiscountTerms,
    createPausedRenewals,
    addTrialsAndSeatPrices,
    watchGrantTables,
  ],
})
export class LicensingModule {
  static forRoot(options: LicensingOptions = {}): DynamicModule {
    return LicensingModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<LicensingOptions>): DynamicModule {
    return withOptions(LicensingModule, LicensingSettings, options);
  }
}
