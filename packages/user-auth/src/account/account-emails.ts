import { type EmailContent, EmailTemplate, simpleEmail } from '@lys/base';

export interface Greeted {
  readonly firstName: string | null;
  readonly lastName: string | null;
}

export interface Linked extends Greeted {
  readonly link: string;
}

export interface Invited extends Linked {
  /** The client's name, if the invitation is to one. */
  readonly invitedTo: string | undefined;
}

type Words = [subject: string, body: string, button?: string, footnote?: string];

const letter =
  (hello: string) =>
  (
    { firstName, link }: Greeted & { link?: string },
    ...[subject, body, label, footnote]: Words
  ): EmailContent =>
    simpleEmail({
      subject,
      paragraphs: [firstName ? `${hello} ${firstName},` : `${hello},`, body],
      button: link && label ? { label, url: link } : undefined,
      footnote,
    });
const english = letter('Hello');
const french = letter('Bonjour');

/** Holds the link that verifies an address. */
export const verificationEmail = new EmailTemplate<Linked>('EMAIL_VERIFICATION', {
  en: (to) =>
    english(
      to,
      'Verify your e-mail address',
      'Please confirm that this address is yours.',
      'Verify my address',
      'The link works once, for 24 hours. If you do not know why you got it, ignore it.',
    ),
  fr: (to) =>
    french(
      to,
      'Vérifiez votre adresse e-mail',
      'Merci de confirmer que cette adresse est bien la vôtre.',
      'Vérifier mon adresse',
      'Ce lien est valable une seule fois, pendant 24 heures. Si vous ne l’attendiez pas, ignorez-le.',
    ),
});

/** Holds the link by which a user sets a new password. */
export const passwordResetEmail = new EmailTemplate<Linked>('PASSWORD_RESET', {
  en: (to) =>
    english(
      to,
      'Reset your password',
      'Someone asked to reset the password of your account.',
      'Choose a new password',
      'The link works once, for 30 minutes. If it was not you, ignore it: your password stays as it is.',
    ),
  fr: (to) =>
    french(
      to,
      'Réinitialisez votre mot de passe',
      'Une réinitialisation du mot de passe de votre compte a été demandée.',
      'Choisir un nouveau mot de passe',
      'Ce lien est valable une seule fois, pendant 30 minutes. Si vous n’avez rien demandé, ignorez-le : votre mot de passe reste inchangé.',
    ),
});

/** Holds the link by which an invited user sets their first password. */
export const invitationEmail = new EmailTemplate<Invited>('INVITATION', {
  en: (to) =>
    english(
      to,
      'Activate your account',
      `${to.invitedTo ? `You are invited to join ${to.invitedTo}.` : 'An account has been made for you.'} Choose a password to begin.`,
      'Activate my account',
      'The link works once, for 7 days.',
    ),
  fr: (to) =>
    french(
      to,
      'Activez votre compte',
      `${to.invitedTo ? `${to.invitedTo} vous invite à rejoindre son espace.` : 'Un compte a été créé pour vous.'} Choisissez un mot de passe pour commencer.`,
      'Activer mon compte',
      'Ce lien est valable une seule fois, pendant 7 jours.',
    ),
});

/** Tells a user that their password has changed. */
export const passwordChangedEmail = new EmailTemplate<Greeted>('PASSWORD_CHANGED', {
  en: (to) =>
    english(
      to,
      'Your password has been changed',
      'The password of your account has just been changed. If it was not you, reset it now.',
    ),
  fr: (to) =>
    french(
      to,
      'Votre mot de passe a été modifié',
      'Le mot de passe de votre compte vient d’être modifié. Si ce n’est pas vous, réinitialisez-le dès maintenant.',
    ),
});

/** Goes to the old address, if it was verified. */
export const addressChangedEmail = new EmailTemplate<Greeted>('ADDRESS_CHANGED', {
  en: (to) =>
    english(
      to,
      'Your e-mail address has been changed',
      'Your account now uses another address. If you did not expect this, contact your administrator.',
    ),
  fr: (to) =>
    french(
      to,
      'Votre adresse e-mail a été modifiée',
      'Votre compte utilise désormais une autre adresse. Si cela vous surprend, contactez votre administrateur.',
    ),
});

/** Goes to a new address, with the link that makes it the account's. */
export const confirmAddressEmail = new EmailTemplate<Linked>('LYS_CONFIRM_ADDRESS', {
  en: (to) =>
    english(
      to,
      'Confirm your new e-mail address',
      'Your account will use this address once you confirm it.',
      'Confirm my new address',
      'The link works once, for 24 hours. If you do not know why you got it, ignore it.',
    ),
  fr: (to) =>
    french(
      to,
      'Confirmez votre nouvelle adresse e-mail',
      'Votre compte utilisera cette adresse dès que vous l’aurez confirmée.',
      'Confirmer ma nouvelle adresse',
      'Ce lien est valable une seule fois, pendant 24 heures. Si vous ne l’attendiez pas, ignorez-le.',
    ),
});

/** Goes to the old address once a new one is confirmed, with the link that undoes the change. */
export const undoAddressEmail = new EmailTemplate<Linked>('LYS_UNDO_ADDRESS', {
  en: (to) =>
    english(
      to,
      'Your e-mail address has been changed',
      'Your account now uses another address. If it was not you, undo the change.',
      'Undo the change',
      'The link works once, for 7 days. It signs everyone out, and you then choose a new password.',
    ),
  fr: (to) =>
    french(
      to,
      'Votre adresse e-mail a été modifiée',
      'Votre compte utilise désormais une autre adresse. Si ce n’est pas vous, annulez cette modification.',
      'Annuler la modification',
      'Ce lien est valable une seule fois, pendant 7 jours. Il ferme toutes les sessions, puis vous choisissez un nouveau mot de passe.',
    ),
});

/** Follows the undoing of a change of address, with the link by which a new password is set. */
export const addressRestoredEmail = new EmailTemplate<Linked>('LYS_ADDRESS_RESTORED', {
  en: (to) =>
    english(
      to,
      'Choose a new password',
      'Your account has this address again. Everyone is signed out, and the old password no longer works.',
      'Choose a new password',
      'The link works once, for 30 minutes. If you are then asked for a code that is not yours, contact us.',
    ),
  fr: (to) =>
    french(
      to,
      'Choisissez un nouveau mot de passe',
      'Votre compte a retrouvé cette adresse. Toutes les sessions sont fermées, et l’ancien mot de passe ne fonctionne plus.',
      'Choisir un nouveau mot de passe',
      'Ce lien est valable une seule fois, pendant 30 minutes. Si un code que vous n’avez pas vous est ensuite demandé, contactez-nous.',
    ),
});
