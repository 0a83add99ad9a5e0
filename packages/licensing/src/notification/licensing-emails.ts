import { type EmailContent, EmailTemplate, simpleEmail } from '@lys/base';
import type { NotificationEmailVariables } from '@lys/user-auth';
import { longDate } from '../long-date.js';

type Facts = Readonly<Record<string, string>>;
type Words = (facts: Facts) => [subject: string, ...paragraphs: string[]];

function template(type: string, en: Words, fr: Words): EmailTemplate<NotificationEmailVariables> {
  const writer =
    (words: Words, label: string) =>
    ({ data, url }: NotificationEmailVariables): EmailContent => {
      const [subject, ...paragraphs] = words(data as Facts);
      return simpleEmail({ subject, paragraphs, button: url ? { label, url } : undefined });
    };
  return new EmailTemplate(type, { en: writer(en, 'Open'), fr: writer(fr, 'Ouvrir') });
}

/** Tells a member that they have a seat. */
export const licenseGrantedEmail = template(
  'LICENSE_GRANTED',
  (facts) => [
    'You have a seat',
    `${facts.client_name} has given you a seat in its ${facts.license_name} plan.`,
  ],
  (facts) => [
    'Une licence vous est attribuée',
    `${facts.client_name} vous a attribué une licence de son offre ${facts.license_name}.`,
  ],
);

/** Tells a member that they no longer have one. */
export const licenseRevokedEmail = template(
  'LICENSE_REVOKED',
  (facts) => [
    'Your seat was taken back',
    `You no longer have a seat in the ${facts.license_name} plan of ${facts.client_name}.`,
    'Your account stays. Ask an administrator if you need the seat again.',
  ],
  (facts) => [
    'Votre licence vous est retirée',
    `Vous n’avez plus de licence dans l’offre ${facts.license_name} de ${facts.client_name}.`,
    'Votre compte est conservé. Adressez-vous à un administrateur si vous en avez de nouveau besoin.',
  ],
);

/** Tells those who look after a subscription that a payment was made. */
export const paymentReceivedEmail = template(
  'SUBSCRIPTION_PAYMENT_SUCCESS',
  (facts) => [
    'We have received your payment',
    `Thank you. ${facts.client_name} has paid ${facts.amount} ${facts.currency} for the ${facts.plan_name} plan.`,
  ],
  (facts) => [
    'Nous avons reçu votre paiement',
    `Merci. ${facts.client_name} a réglé ${facts.amount} ${facts.currency} pour l’offre ${facts.plan_name}.`,
  ],
);

/** Tells them that one failed. */
export const paymentFailedEmail = template(
  'SUBSCRIPTION_PAYMENT_FAILED',
  (facts) => [
    'A payment has failed',
    `The payment of ${facts.amount} ${facts.currency} for the ${facts.plan_name} plan of ${facts.client_name} has failed.`,
    'Please check the payment method, and try again.',
  ],
  (facts) => [
    'Un paiement a échoué',
    `Le paiement de ${facts.amount} ${facts.currency} pour l’offre ${facts.plan_name} de ${facts.client_name} a échoué.`,
    'Merci de vérifier le moyen de paiement, puis de réessayer.',
  ],
);

/** Tells them that a cancellation was accepted, and when it takes effect. */
export const subscriptionCancelledEmail = template(
  'SUBSCRIPTION_CANCELED',
  ({ effective_date: date = '', ...facts }) => [
    'Your subscription is cancelled',
    `The ${facts.plan_name} plan of ${facts.client_name} ends on ${longDate('en-GB', new Date(date))}. The free plan then applies.`,
  ],
  ({ effective_date: date = '', ...facts }) => [
    'Votre abonnement est résilié',
    `L’offre ${facts.plan_name} de ${facts.client_name} prend fin le ${longDate('fr', new Date(date))}. L’offre gratuite s’applique ensuite.`,
  ],
);

/** Tells them that a trial has ended on the free plan. */
export const trialEndedEmail = template(
  'SUBSCRIPTION_TRIAL_ENDED',
  (facts) => [
    'Your trial has ended',
    `The trial of the ${facts.plan_name} plan has ended, and ${facts.client_name} is on the free plan. Your data is kept.`,
  ],
  (facts) => [
    'Votre essai est terminé',
    `L’essai de l’offre ${facts.plan_name} est terminé, et ${facts.client_name} passe à l’offre gratuite. Vos données sont conservées.`,
  ],
);

/** Tells staff of something in a client's billing that needs a person. */
export const billingProblemEmail = template(
  'SUBSCRIPTION_NEEDS_STAFF',
  (facts) => [
    'Billing needs your attention',
    `The billing of ${facts.client_name} needs you.`,
    `${facts.problem}`,
  ],
  (facts) => [
    'La facturation requiert votre attention',
    `La facturation de ${facts.client_name} requiert votre intervention.`,
    `${facts.problem}`,
  ],
);
