export type { InvoicingOptions, Seller } from './invoicing-settings.js';
export { InvoicingModule } from './invoicing.module.js';
export { BillingDocumentIssued } from './events.js';
export { BillingDocument } from './document/document.entity.js';
export { billingDocumentEmail, vatNumberInvalidEmail } from './invoicing-emails.js';

export { type EuVatOptions, EuVatRule } from './tax/eu-vat-rule.js';
export type { Party, Tax, TaxedSale, TaxRule } from './tax/tax-rule.js';
export { type VatNumberAnswer, type VatNumberChecker, Vies } from './tax/vies.js';
