import { EmailTemplate, simpleEmail } from '@lys/base';

/** What has happened to a user's factors. */
export type FactorNews =
  | 'totp_added'
  | 'totp_removed'
  | 'passkey_added'
  | 'passkey_removed'
  | 'recovery_codes_renewed'
  | 'recovery_code_used'
  | 'reset';

const ENGLISH: Record<FactorNews, string> = {
  totp_added: 'An authenticator app was added to your account',
  totp_removed: 'An authenticator app was removed from your account',
  passkey_added: 'A passkey was added to your account',
  passkey_removed: 'A passkey was removed from your account',
  recovery_codes_renewed: 'Your account has new recovery codes',
  recovery_code_used: 'A recovery code was used to sign in to your account',
  reset: 'Our staff have reset the second factors of your account',
};

const FRENCH: Record<FactorNews, string> = {
  totp_added: 'Une application d’authentification a été ajoutée à votre compte',
  totp_removed: 'Une application d’authentification a été retirée de votre compte',
  passkey_added: 'Une clé d’accès a été ajoutée à votre compte',
  passkey_removed: 'Une clé d’accès a été retirée de votre compte',
  recovery_codes_renewed: 'Votre compte a de nouveaux codes de secours',
  recovery_code_used: 'Un code de secours a servi à vous connecter',
  reset: 'Notre équipe a réinitialisé les seconds facteurs de votre compte',
};

/** Tells a user of each change to their second factors. */
export const secondFactorEmail = new EmailTemplate<{ readonly news: FactorNews }>('LYS_SECOND_FACTOR', {
  en: ({ news }) =>
    simpleEmail({
      subject: ENGLISH[news],
      paragraphs: [
        'Hello,',
        `${ENGLISH[news]}.`,
        'If you did not expect this, reset your password and contact us.',
      ],
    }),
  fr: ({ news }) =>
    simpleEmail({
      subject: FRENCH[news],
      paragraphs: [
        'Bonjour,',
        `${FRENCH[news]}.`,
        'Si cela vous surprend, réinitialisez votre mot de passe et contactez-nous.',
      ],
    }),
});
