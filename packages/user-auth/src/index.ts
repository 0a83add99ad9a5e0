export type { UserAuthOptions } from './user-auth-settings.js';
export { UserAuthModule } from './user-auth.module.js';
export {
  AccountDeleting,
  AccountRecovered,
  EmailChanged,
  EmailVerified,
  PasswordChanged,
  SignInMethodChanged,
  UserActivated,
  UserAnonymized,
  UserCreated,
  UserSignedIn,
  UserStatusChanged,
} from './events.js';

export {
  addressChangedEmail,
  addressRestoredEmail,
  confirmAddressEmail,
  invitationEmail,
  passwordChangedEmail,
  passwordResetEmail,
  undoAddressEmail,
  verificationEmail,
} from './account/account-emails.js';
export { AccountClaims } from './account/account-claims.js';
export { type AccountOptions, AccountService, type NewAccount } from './account/account.service.js';
export type { Profile } from './account/profile.js';
export { UserStatusService } from './account/user-status.service.js';
export { AnonymizationService } from './anonymization/anonymization.service.js';
export { PasswordCheck } from './password/password-check.js';
export { ConfirmPasswordInput } from './password/password.inputs.js';
export { PasswordHasher } from './password/password-hasher.js';
export { PasswordPolicy } from './password/password-policy.js';

export { CredentialSource, type Delegation } from './session/credential-source.js';
export type { OpenSession } from './session/session-cookies.js';
export {
  type DemandingShare,
  GrantContributor,
  type GrantShare,
  type WatchedShare,
} from './grants/grant-contributor.js';
export { watchGrants } from './grants/watch-grants.js';
export type { ProofDemand } from './session/proof-demands.js';
export { LoginNode } from './session/session.node.js';
export { SessionService } from './session/session.service.js';

export { SecondFactors } from './sign-in/second-factors.js';
export type { SignInProof } from './sign-in/sign-in-gate.js';
export { SignInMethod, SignInMethods } from './sign-in/sign-in-methods.js';
export { SingleUseTokens } from './token/single-use-tokens.js';

export { checkAddress } from './user/email-address.js';
export { checkName } from './user/person-name.js';
export { User, UserEmailAddress, UserPrivateData } from './user/user.entity.js';
export { CreateUserInput, UpdateUserEmailInput, UpdateUserPrivateDataInput } from './user/user.inputs.js';
export { USER_ORDER } from './user/user-order.js';
export { UserNode } from './user/user.node.js';
export { UserService } from './user/user.service.js';

export { DispatchArgs } from './notification/dispatch.inputs.js';
export { DispatchNode } from './notification/dispatch.node.js';
export { type Notice, NotificationAudience } from './notification/notification-audience.js';
export { notificationEmail, type NotificationEmailVariables } from './notification/notification-email.js';
export { NotificationType } from './notification/notification.entity.js';
export { NotificationSeverityFixtures } from './notification/notification.fixtures.js';
export { NotificationService } from './notification/notification.service.js';
