import type { BillingDocument } from './document/document.entity.js';

/** An invoice or a credit note has its number. It is emitted in that transaction, which other documents wait for. */
export class BillingDocumentIssued {
  constructor(readonly document: Readonly<BillingDocument>) {}
}
