import { GivesWay } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';

/** Held in a client, the role opens the first list. Held by staff, it opens both, for every client. */
export class LicensingRoles extends RoleWebservices({
  LICENSE_ADMIN_ROLE: [
    ...[
      'subscription',
      'subscribeToPlan',
      'cancelSubscription',
      'allPayments',
      'allClientUsers',
      'addClientUserToSubscription',
      'removeClientUserFromSubscription',
    ],
    ...[
      'allLicensePlans',
      'createLicensePlan',
      'setLicensePlanEnabled',
      'allLicensePlanVersions',
      'createLicensePlanVersion',
      'setLicensePlanVersionRule',
      'setLicensePlanVersionEnabled',
      'allLicenseDiscounts',
      'createLicenseDiscount',
      'setLicenseDiscountEnabled',
      'revokeSubscriptionDiscount',
      'subscribeClientManually',
      'setSubscriptionBillingMode',
    ],
  ],
}) {}

/** The same, for the operations whose names give way to a host's. */
@GivesWay()
export class BillingRoles extends RoleWebservices({
  LICENSE_ADMIN_ROLE: [
    ...['lysStartTrial', 'lysPreviewSubscriptionChange', 'lysChangePaymentMethod'],
    ...['lysExtendTrial', 'lysBillingFigures', 'lysAllSubscriptions'],
  ],
}) {}
