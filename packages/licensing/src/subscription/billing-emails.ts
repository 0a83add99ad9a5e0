import { EmailTemplate, simpleEmail } from '@lys/base';
import { longDate } from '../long-date.js';

export interface Arrears {
  readonly clientName: string;
  /** Such as `19.00 EUR`. */
  readonly amount: string;
  /** The front end, if it is known. */
  readonly link: string | undefined;
}

const button = (label: string, url: string | undefined): { label: string; url: string } | undefined =>
  url ? { label, url } : undefined;

/** Says that a payment is overdue, and when the grace period ends. */
export const paymentOverdueEmail = new EmailTemplate<Arrears & { readonly graceEnd: Date }>(
  'PAYMENT_OVERDUE',
  {
    en: ({ clientName, amount, graceEnd, link }) =>
      simpleEmail({
        subject: 'We could not collect your payment',
        paragraphs: [
          `The payment of ${amount} for the subscription of ${clientName} has not reached us.`,
          `Please pay it before ${longDate('en-GB', graceEnd)}, or the subscription will be suspended on that day.`,
        ],
        button: button('Pay now', link),
      }),
    fr: ({ clientName, amount, graceEnd, link }) =>
      simpleEmail({
        subject: 'Votre paiement n’a pas abouti',
        paragraphs: [
          `Le paiement de ${amount} pour l’abonnement de ${clientName} ne nous est pas parvenu.`,
          `Merci de le régler avant le ${longDate('fr', graceEnd)}, faute de quoi l’abonnement sera suspendu ce jour-là.`,
        ],
        button: button('Payer', link),
      }),
  },
);

/** Says that a subscription has lapsed. */
export const subscriptionLapsedEmail = new EmailTemplate<Arrears>('SUBSCRIPTION_LAPSED', {
  en: ({ clientName, link }) =>
    simpleEmail({
      subject: 'Your subscription is suspended',
      paragraphs: [
        `The subscription of ${clientName} is suspended, because a payment is missing or was reversed.`,
        'Your data is kept. Sign in and pay to use it again.',
      ],
      button: button('Sign in', link),
    }),
  fr: ({ clientName, link }) =>
    simpleEmail({
      subject: 'Votre abonnement est suspendu',
      paragraphs: [
        `L’abonnement de ${clientName} est suspendu, car un paiement manque ou a été rejeté.`,
        'Vos données sont conservées. Connectez-vous et réglez-le pour y accéder de nouveau.',
      ],
      button: button('Me connecter', link),
    }),
});

/** Says when a trial ends, and what follows. `amount` is that of the first payment, if there will be one. */
export const trialEndingEmail = new EmailTemplate<{
  readonly clientName: string;
  readonly endsOn: Date;
  readonly amount: string | undefined;
  readonly link: string | undefined;
}>('SUBSCRIPTION_TRIAL_ENDING', {
  en: ({ clientName, endsOn, amount, link }) =>
    simpleEmail({
      subject: 'Your trial ends soon',
      paragraphs: [
        `The trial of ${clientName} ends on ${longDate('en-GB', endsOn)}.`,
        amount
          ? `The subscription then goes on, with a first payment of ${amount}, unless you cancel before that day.`
          : 'Add a payment method to keep your plan. Otherwise the free plan applies from that day.',
      ],
      button: button('Open', link),
    }),
  fr: ({ clientName, endsOn, amount, link }) =>
    simpleEmail({
      subject: 'Votre essai se termine bientôt',
      paragraphs: [
        `L’essai de ${clientName} prend fin le ${longDate('fr', endsOn)}.`,
        amount
          ? `L’abonnement se poursuit ensuite, avec un premier paiement de ${amount}, sauf résiliation avant cette date.`
          : 'Ajoutez un moyen de paiement pour conserver votre offre. Sinon, l’offre gratuite s’applique à cette date.',
      ],
      button: button('Ouvrir', link),
    }),
});
