import { BootError, LysConfig, OptionRisks } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { UserAuthSettings } from './user-auth-settings.js';

/** Checks the options against the application's. What cannot work stops the boot, and what is unsafe is named. */
@Injectable()
export class UserAuthRisks extends OptionRisks {
  constructor(
    private readonly settings: UserAuthSettings,
    private readonly config: LysConfig,
  ) {
    super();
    const { domain, sameSite, secure = config.httpsOnly } = settings.cookies;
    const host = config.publicUrl && new URL(config.publicUrl).hostname;
    const problems = [
      sameSite === 'none' &&
        !secure &&
        'Option cookies.sameSite of user-auth is none, which browsers accept only with cookies.secure: true.',
      !!domain &&
        !!host &&
        !`.${host}`.endsWith(`.${domain}`) &&
        "Option cookies.domain of user-auth does not cover publicUrl's host, so browsers would drop the cookies.",
    ].filter((problem) => problem !== false);
    if (problems.length > 0) throw new BootError(problems);
  }

  risks(): string[] {
    const { sessions, cookies, lockout } = this.settings;
    const { httpsOnly, isRateLimited, environment } = this.config;
    return [
      cookies.secure === false &&
        httpsOnly &&
        `Option cookies.secure of user-auth is false in ${environment}, so sessions can travel unencrypted.`,
      !sessions.singleUseRefresh &&
        'Option sessions.singleUseRefresh of user-auth is false, so a stolen refresh token goes unnoticed.',
      !lockout &&
        `Option lockout of user-auth is false, so ${isRateLimited ? 'only the rate limit bounds' : 'with no rate limit either, nothing bounds'} the guesses at a password.`,
    ].filter((risk) => risk !== false);
  }
}
