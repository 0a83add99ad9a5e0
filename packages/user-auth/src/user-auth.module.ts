import { BaseModule } from '@lys/base';
import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import type { DynamicModule } from '@nestjs/common';
import { AccountClaims } from './account/account-claims.js';
import { AccountControl } from './account/account-control.js';
import { AccountMailer } from './account/account-mailer.js';
import { AccountPruning } from './account/account-pruning.js';
import { AccountService } from './account/account.service.js';
import { AdministrationWebservices } from './account/administration.webservices.js';
import { UserStatusService } from './account/user-status.service.js';
import { Withdrawals } from './account/withdrawals.js';
import { WithdrawnAccount } from './account/withdrawn-account.entity.js';
import { AnonymizationService } from './anonymization/anonymization.service.js';
import { AnonymizationFields, AnonymizationWebservices } from './anonymization/anonymization.webservices.js';
import { AuditLogEraser } from './audit-log/audit-log-eraser.js';
import { UserAuditLog, UserAuditLogType } from './audit-log/audit-log.entity.js';
import { AuditLogTypeFixtures } from './audit-log/audit-log.fixtures.js';
import { AuditLogFields, UserAuditLogNode } from './audit-log/audit-log.node.js';
import { AuditLogService } from './audit-log/audit-log.service.js';
import { AuditLogWebservices } from './audit-log/audit-log.webservices.js';
import { Lockout } from './lockout/lockout.js';
import { LoginFailure } from './lockout/login-failure.entity.js';
import { createUsers } from './migrations/0001-create-users.js';
import { createAccountRecords } from './migrations/0002-create-account-records.js';
import { createNotifications } from './migrations/0003-create-notifications.js';
import { addClientsAndWithdrawals } from './migrations/0004-add-clients-and-withdrawals.js';
import { DispatchWebservices } from './notification/dispatch.webservices.js';
import { NotificationPruning } from './notification/notification-pruning.js';
import { NotificationEraser } from './notification/notification-eraser.js';
import {
  Notification,
  NotificationBatch,
  NotificationSeverity,
  NotificationType,
} from './notification/notification.entity.js';
import { NotificationSeverityFixtures } from './notification/notification.fixtures.js';
import { NotificationBatchFields, NotificationNode } from './notification/notification.node.js';
import { NotificationService } from './notification/notification.service.js';
import { NotificationWebservices } from './notification/notification.webservices.js';
import { PasswordCheck } from './password/password-check.js';
import { PasswordHasher } from './password/password-hasher.js';
import { PasswordPolicy } from './password/password-policy.js';
import { PasswordService } from './password/password.service.js';
import { PasswordWebservices } from './password/password.webservices.js';
import { EventPreference } from './preference/event-preference.entity.js';
import { EventPreferenceNode } from './preference/event-preference.node.js';
import { EventPreferenceService } from './preference/event-preference.service.js';
import { EventPreferenceWebservices } from './preference/event-preference.webservices.js';
import { PYTHON_ALIASES } from './python-aliases.js';
import { Credentials } from './session/credentials.js';
import { GrantWebservices } from './session/grant.webservices.js';
import { LoginService } from './session/login.service.js';
import { SessionCookies } from './session/session-cookies.js';
import { SessionGrants } from './grants/session-grants.js';
import { UserSession } from './session/session.entity.js';
import { UserSessionFields, UserSessionNode } from './session/session.node.js';
import { SessionService } from './session/session.service.js';
import { SessionWebservices } from './session/session.webservices.js';
import { UserOneTimeToken } from './token/one-time-token.entity.js';
import { UserOneTimeTokenNode } from './token/one-time-token.node.js';
import { OneTimeTokenService } from './token/one-time-token.service.js';
import { OneTimeTokenWebservices } from './token/one-time-token.webservices.js';
import { UserAuthRisks } from './user-auth-risks.js';
import { type UserAuthOptions, UserAuthSettings } from './user-auth-settings.js';
import { Gender, User, UserEmailAddress, UserPrivateData, UserStatus } from './user/user.entity.js';
import { GenderFixtures, UserStatusFixtures } from './user/user.fixtures.js';
import { UserNode } from './user/user.node.js';
import { UserService } from './user/user.service.js';
import { UserWebservices } from './user/user.webservices.js';
import { VerificationService } from './verification/verification.service.js';
import { VerificationWebservices } from './verification/verification.webservices.js';
import { SuperUserDiagnostic } from './user/super-user-diagnostic.js';
import { AddressChanges } from './address/address-changes.js';
import { AddressWebservices } from './address/address.webservices.js';
import { Addresses } from './address/addresses.js';
import { KnownBrowsers } from './lockout/known-browsers.js';
import { addProofs } from './migrations/0005-add-proofs.js';
import { AccountDeletion } from './own-account/account-deletion.js';
import { AccountExport } from './own-account/account-export.js';
import { OwnAccountWebservices } from './own-account/own-account.webservices.js';
import { SelfServicePermission } from './own-account/self-service-permission.js';
import { SecondFactors } from './sign-in/second-factors.js';
import { SignInGate } from './sign-in/sign-in-gate.js';
import { SignInHistory } from './sign-in/sign-in-history.js';
import { SignInMethods } from './sign-in/sign-in-methods.js';
import { SignIn } from './sign-in/sign-in.entity.js';
import { SignInNode } from './sign-in/sign-in.node.js';
import { SignInWebservices } from './sign-in/sign-in.webservices.js';
import { SingleUseTokens } from './token/single-use-tokens.js';
import { SpentToken } from './token/spent-token.entity.js';
import { GrantChanges } from './grants/grant-changes.js';
import { KeptSessions } from './grants/kept-sessions.js';
import { noteGrantChanges } from './migrations/0006-note-grant-changes.js';

/** Users, their passwords, their sessions and their notifications. */
@LysApp({
  name: 'user-auth',
  requires: [BaseModule],
  entities: [
    UserStatus,
    Gender,
    User,
    UserEmailAddress,
    UserPrivateData,
    UserSession,
    LoginFailure,
    UserOneTimeToken,
    UserAuditLogType,
    UserAuditLog,
    NotificationSeverity,
    NotificationType,
    NotificationBatch,
    Notification,
    EventPreference,
    WithdrawnAccount,
    SignIn,
    SpentToken,
  ],
  services: [
    UserService,
    AccountService,
    AccountClaims,
    AccountMailer,
    UserStatusService,
    PasswordCheck,
    PasswordHasher,
    PasswordPolicy,
    PasswordService,
    VerificationService,
    OneTimeTokenService,
    Lockout,
    LoginService,
    SessionCookies,
    SessionService,
    SessionGrants,
    GrantChanges,
    KeptSessions,
    SecondFactors,
    SignInMethods,
    SingleUseTokens,
    AuditLogService,
    AnonymizationService,
    AccountPruning,
    NotificationPruning,
    NotificationService,
    EventPreferenceService,
  ],
  fixtures: [UserStatusFixtures, GenderFixtures, AuditLogTypeFixtures, NotificationSeverityFixtures],
  nodes: [
    UserNode,
    UserSessionNode,
    UserSessionFields,
    SignInNode,
    UserOneTimeTokenNode,
    UserAuditLogNode,
    AuditLogFields,
    AnonymizationFields,
    NotificationNode,
    NotificationBatchFields,
    EventPreferenceNode,
  ],
  webservices: [
    UserWebservices,
    AdministrationWebservices,
    SessionWebservices,
    SignInWebservices,
    AddressWebservices,
    OwnAccountWebservices,
    PasswordWebservices,
    VerificationWebservices,
    OneTimeTokenWebservices,
    AuditLogWebservices,
    AnonymizationWebservices,
    GrantWebservices,
    NotificationWebservices,
    DispatchWebservices,
    EventPreferenceWebservices,
  ],
  providers: [
    AccountControl,
    Withdrawals,
    ...[Addresses, AddressChanges, KnownBrowsers, SignInGate, SignInHistory],
    ...[AccountDeletion, AccountExport, SelfServicePermission],
    Credentials,
    SuperUserDiagnostic,
    AuditLogEraser,
    NotificationEraser,
    UserAuthRisks,
    { provide: UserAuthSettings, useValue: new UserAuthSettings({}) },
  ],
  aliases: PYTHON_ALIASES,
  migrations: [
    createUsers,
    createAccountRecords,
    createNotifications,
    addClientsAndWithdrawals,
    addProofs,
    noteGrantChanges,
  ],
})
export class UserAuthModule {
  static forRoot(options: UserAuthOptions = {}): DynamicModule {
    return UserAuthModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<UserAuthOptions>): DynamicModule {
    return withOptions(UserAuthModule, UserAuthSettings, options);
  }
}
