import { EmailTemplate, simpleEmail } from '@lys/base';

/** Tells a user that an account at a provider now signs in as them. */
export const ssoLinkEmail = new EmailTemplate<{
  readonly providerName: string;
  readonly externalEmail: string;
}>('LYS_SSO_LINK', {
  en: ({ providerName, externalEmail }) =>
    simpleEmail({
      subject: 'A new way to sign in was added to your account',
      paragraphs: [
        'Hello,',
        `${externalEmail} at ${providerName} can now sign in to your account.`,
        'If it was not you, remove that link in your settings, and reset your password.',
      ],
    }),
  fr: ({ providerName, externalEmail }) =>
    simpleEmail({
      subject: 'Un nouveau moyen de connexion a été ajouté à votre compte',
      paragraphs: [
        'Bonjour,',
        `${externalEmail}, chez ${providerName}, peut désormais se connecter à votre compte.`,
        'Si ce n’est pas vous, retirez ce lien dans vos paramètres et réinitialisez votre mot de passe.',
      ],
    }),
});
