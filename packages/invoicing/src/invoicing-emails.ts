import { EmailTemplate, simpleEmail } from '@lys/base';

/** Brings an invoice or a credit note, whose PDF is attached. Its values are in the document's language. */
export const billingDocumentEmail = new EmailTemplate<{
  /** Such as `Invoice INV-2030-000001`. */
  readonly title: string;
  readonly sellerName: string;
  readonly buyerName: string;
  readonly total: string;
  /** Set if it is yet to be paid. */
  readonly dueOn: string | undefined;
}>('LYS_BILLING_DOCUMENT', {
  en: ({ title, sellerName, buyerName, total, dueOn }) =>
    simpleEmail({
      subject: `${title} from ${sellerName}`,
      paragraphs: [
        `${title} for ${buyerName} is attached. It comes to ${total}.`,
        dueOn ? `Please pay it by ${dueOn}.` : 'There is nothing to pay on this document.',
      ],
    }),
  fr: ({ title, sellerName, buyerName, total, dueOn }) =>
    simpleEmail({
      subject: `${title} de ${sellerName}`,
      paragraphs: [
        `Vous trouverez ci-joint le document «\u00a0${title}\u00a0» de ${buyerName}, d’un montant de ${total}.`,
        dueOn ? `Merci de le régler au plus tard le ${dueOn}.` : 'Ce document n’appelle aucun règlement.',
      ],
    }),
});

/** Says that a VAT number which was accepted has turned out not to be valid. */
export const vatNumberInvalidEmail = new EmailTemplate<{ readonly name: string; readonly vatNumber: string }>(
  'LYS_VAT_NUMBER_INVALID',
  {
    en: ({ name, vatNumber }) =>
      simpleEmail({
        subject: 'Your VAT number could not be confirmed',
        paragraphs: [
          `The EU’s registry does not list the VAT number ${vatNumber} of ${name}.`,
          'Your invoices include VAT until you correct it in your billing profile.',
        ],
      }),
    fr: ({ name, vatNumber }) =>
      simpleEmail({
        subject: 'Votre numéro de TVA n’a pas pu être confirmé',
        paragraphs: [
          `Le numéro de TVA ${vatNumber} de ${name} ne figure pas au registre de l’UE.`,
          'Vos factures comportent la TVA tant que vous ne l’avez pas corrigé dans votre profil de facturation.',
        ],
      }),
  },
);
