import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { UserAuthModule } from '@lys/user-auth';
import type { DynamicModule } from '@nestjs/common';
import { FactorChanges } from './factor/factor-changes.js';
import { FactorDemand } from './factor/factor-demand.js';
import { FactorEraser } from './factor/factor-eraser.js';
import { FactorWebservices } from './factor/factor.webservices.js';
import { Factors } from './factor/factors.js';
import { type MfaOptions, MfaSettings } from './mfa-settings.js';
import { createFactors } from './migrations/0001-create-factors.js';
import { PasskeyLogin } from './passkey/passkey-login.js';
import { PasskeyRegistration } from './passkey/passkey-registration.js';
import { Passkey } from './passkey/passkey.entity.js';
import { PasskeyNode } from './passkey/passkey.node.js';
import { PasskeyWebservices } from './passkey/passkey.webservices.js';
import { RecoveryCode } from './recovery/recovery-code.entity.js';
import { RecoveryCodes } from './recovery/recovery-codes.js';
import { Site } from './site.js';
import { CodeLogin } from './totp/code-login.js';
import { TotpEnrolment } from './totp/totp-enrolment.js';
import { Totp } from './totp/totp.entity.js';
import { TotpWebservices } from './totp/totp.webservices.js';
import { Totps } from './totp/totps.js';

/** Second factors: one-time codes, recovery codes, and passkeys, which also sign in alone. */
@LysApp({
  name: 'mfa',
  requires: [UserAuthModule],
  entities: [Totp, RecoveryCode, Passkey],
  nodes: [PasskeyNode],
  webservices: [FactorWebservices, TotpWebservices, PasskeyWebservices],
  providers: [
    ...[Factors, FactorChanges, FactorDemand, FactorEraser, RecoveryCodes, Site],
    ...[Totps, TotpEnrolment, CodeLogin, PasskeyRegistration, PasskeyLogin],
    { provide: MfaSettings, useValue: new MfaSettings({}) },
  ],
  migrations: [createFactors],
})
@GivesWay()
export class MfaModule {
  static forRoot(options: MfaOptions = {}): DynamicModule {
    return MfaModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<MfaOptions>): DynamicModule {
    return withOptions(MfaModule, MfaSettings, options);
  }
}
