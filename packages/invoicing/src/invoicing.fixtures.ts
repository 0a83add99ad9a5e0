import { GivesWay } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';

/** Held in a client, the role opens all but the last. Held by staff, it opens all, for every client. */
@GivesWay()
export class InvoicingRoles extends RoleWebservices({
  LICENSE_ADMIN_ROLE: [
    'lysBillingProfile',
    'lysUpdateBillingProfile',
    'lysAllBillingDocuments',
    'lysExportBillingDocuments',
    'lysCreditBillingDocument',
  ],
}) {}
