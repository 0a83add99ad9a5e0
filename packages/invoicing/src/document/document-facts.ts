import type { BillLine } from '@lys/licensing';
import type { Buyer } from '../profile/buyers.js';
import type { Party, Tax } from '../tax/tax-rule.js';

export type DocumentLanguage = 'en' | 'fr';

/** Why a document corrects an invoice. */
export type Correction = 'REFUND' | 'CHARGEBACK' | 'RESTORED' | 'CREDIT';

/** Amounts are before VAT, in minor units. A unit's price may have a fraction of one. */
export interface DocumentLine {
  readonly description: string;
  readonly period?: BillLine['period'];
  readonly quantity: number;
  readonly unitPrice: number;
  readonly net: number;
}

/** What a document says beside its columns. It is a copy, so nothing that changes later reaches it. */
export interface DocumentFacts {
  readonly language: DocumentLanguage;
  readonly seller: Party;
  readonly buyer: Buyer;
  readonly tax: Tax;
  readonly minorUnit: number;
  readonly lines: readonly DocumentLine[];
  /** Where the document is not in the seller's currency. */
  readonly exchange?: { readonly currencyId: string; readonly rate: number };
  readonly paidOn?: string;
  readonly dueOn?: string;
  /** The payment's id at its provider. */
  readonly paymentReference?: string;
  readonly corrects?: { readonly number: string; readonly issuedOn: string };
}
