import type { BillLine } from '@lys/licensing';
import type { Correction, DocumentLanguage } from './document-facts.js';

const en = {
  locale: 'en-GB',
  invoice: 'Invoice',
  creditNote: 'Credit note',
  issuedOn: 'Date of issue',
  paidOn: 'Paid on',
  dueOn: 'Due on',
  payment: 'Payment',
  corrects: 'Corrects invoice',
  seller: 'Seller',
  buyer: 'Customer',
  vatNumber: 'VAT number:',
  columns: ['Description', 'Quantity', 'Unit price excl. VAT', 'Amount excl. VAT'],
  net: 'Total excl. VAT',
  vat: 'VAT',
  total: 'Total',
  credited: 'Total credited',
  numberOf: (number: string, day: string): string => `${number} of ${day}`,
  period: (first: string, last: string): string => `${first} to ${last}`,
  vatIn: (currency: string, rate: string): string => `VAT in ${currency}, at ${rate}`,
  lines: (plan: string): Record<BillLine['kind'], string> => ({
    PLAN: `Subscription to the ${plan} plan`,
    SEATS: 'Seats',
    ADDED_SEATS: 'Seats added, for the rest of the period',
    UPGRADE: `Upgrade to the ${plan} plan, for the rest of the period`,
    DISCOUNT: 'Discount',
    CARRIED_FORWARD: 'Carried forward to the next invoice',
    BROUGHT_FORWARD: 'Brought forward from an earlier invoice',
    PAYMENT: 'Payment on account, for online services',
  }),
  corrections: {
    REFUND: 'Refund',
    CHARGEBACK: 'Payment returned by the bank',
    RESTORED: 'Payment received again, after a refund or a chargeback was reversed',
    CREDIT: 'Credit',
  } satisfies Record<Correction, string>,
};

export type Words = typeof en;

const fr: Words = {
  locale: 'fr-FR',
  invoice: 'Facture',
  creditNote: 'Avoir',
  issuedOn: 'Date d’émission',
  paidOn: 'Payée le',
  dueOn: 'Échéance',
  payment: 'Paiement',
  corrects: 'Rectifie la facture',
  seller: 'Vendeur',
  buyer: 'Client',
  vatNumber: 'N° de TVA\u00a0:',
  columns: ['Désignation', 'Quantité', 'Prix unitaire HT', 'Montant HT'],
  net: 'Total HT',
  vat: 'TVA',
  total: 'Total TTC',
  credited: 'Total de l’avoir TTC',
  numberOf: (number, day) => `${number} du ${day}`,
  period: (first, last) => `du ${first} au ${last}`,
  vatIn: (currency, rate) => `TVA en ${currency}, au taux de ${rate}`,
  lines: (plan) => ({
    PLAN: `Abonnement à l’offre ${plan}`,
    SEATS: 'Licences',
    ADDED_SEATS: 'Licences ajoutées, au prorata de la période',
    UPGRADE: `Passage à l’offre ${plan}, au prorata de la période`,
    DISCOUNT: 'Remise',
    CARRIED_FORWARD: 'Report sur la prochaine facture',
    BROUGHT_FORWARD: 'Report d’une facture précédente',
    PAYMENT: 'Acompte sur services en ligne',
  }),
  corrections: {
    REFUND: 'Remboursement',
    CHARGEBACK: 'Paiement rejeté par la banque',
    RESTORED: 'Paiement reçu de nouveau, après l’annulation d’un remboursement ou d’un rejet',
    CREDIT: 'Avoir',
  },
};

export const WORDS: Readonly<Record<DocumentLanguage, Words>> = { en, fr };
