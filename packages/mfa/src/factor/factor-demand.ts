import { type DemandingShare, GrantContributor } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { MfaSettings } from '../mfa-settings.js';

/** Applies the option `requiredOf`. The session says what it has shown, so this reads nothing. */
@Injectable()
export class FactorDemand extends GrantContributor {
  override readonly watchedTables = [];

  constructor(private readonly settings: MfaSettings) {
    super();
  }

  grantsOf(): Promise<DemandingShare> {
    const { requiredOf } = this.settings.options;
    return Promise.resolve(requiredOf ? { demands: [{ of: requiredOf, secondFactor: true }] } : {});
  }
}
