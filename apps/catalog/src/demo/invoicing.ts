import { type InvoicingOptions, Vies } from '@lys/invoicing';

export const invoicing = (viesUrl: string | undefined): InvoicingOptions => ({
  // No company has this address, or this number.
  seller: {
    name: 'Lys Catalog SAS',
    addressLine: '1 rue de la Démonstration',
    postalCode: '75001',
    city: 'Paris',
    countryCode: 'FR',
    vatNumber: 'FR00000000000',
  },
  pricesIncludeVat: true,
  // The front ends that the demo serves send a payer to the checkout with no profile.
  requireProfile: false,
  vatNumberChecker: new Vies({ url: viesUrl }),
  footnote: { en: 'A sample, from the demo of Lys.', fr: 'Spécimen, issu de la démonstration de Lys.' },
});
