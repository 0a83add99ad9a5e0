import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { LicensingModule } from '@lys/licensing';
import { PdfModule } from '@lys/pdf';
import type { DynamicModule } from '@nestjs/common';
import { AccountingExport } from './document/accounting-export.js';
import { Corrections } from './document/corrections.js';
import { DocumentMailer } from './document/document-mailer.js';
import { DocumentPdfs } from './document/document-pdfs.js';
import { BillingDocument } from './document/document.entity.js';
import { BillingDocumentFields, BillingDocumentNode } from './document/document.node.js';
import { DocumentWebservices } from './document/document.webservices.js';
import { Invoices } from './document/invoices.js';
import { Issuer } from './document/issuer.js';
import { BillingCounter, BillingCounterFixtures, Numbering } from './document/numbering.js';
import { type InvoicingOptions, InvoicingSettings } from './invoicing-settings.js';
import { InvoicingRoles } from './invoicing.fixtures.js';
import { createInvoicing } from './migrations/0001-create-invoicing.js';
import { Buyers } from './profile/buyers.js';
import { ProfileDiagnostic } from './profile/profile-diagnostic.js';
import { BillingProfile } from './profile/profile.entity.js';
import { BillingProfileFields, BillingProfileNode } from './profile/profile.node.js';
import { ProfileWebservices } from './profile/profile.webservices.js';
import { BillingProfiles } from './profile/profiles.js';
import { VatChecks } from './profile/vat-checks.js';
import { Vat } from './tax/vat.js';

/** Billing profiles, VAT, and an invoice or a credit note for all that licensing bills. */
@LysApp({
  name: 'invoicing',
  requires: [LicensingModule],
  imports: [PdfModule],
  entities: [BillingProfile, BillingCounter, BillingDocument],
  fixtures: [BillingCounterFixtures, InvoicingRoles],
  nodes: [BillingProfileNode, BillingProfileFields, BillingDocumentNode, BillingDocumentFields],
  webservices: [ProfileWebservices, DocumentWebservices],
  providers: [
    ...[BillingProfiles, Buyers, VatChecks, Vat, ProfileDiagnostic],
    ...[Numbering, Issuer, Invoices, Corrections, DocumentPdfs, DocumentMailer, AccountingExport],
    { provide: InvoicingSettings, useFactory: () => new InvoicingSettings({}) },
  ],
  migrations: [createInvoicing],
})
@GivesWay()
export class InvoicingModule {
  static forRoot(options: InvoicingOptions): DynamicModule {
    return InvoicingModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<InvoicingOptions>): DynamicModule {
    return withOptions(InvoicingModule, InvoicingSettings, options);
  }
}
