import { type Context, LysError } from '@lys/core';
import { type OpenSession, SecondFactors } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { FactorChanges } from '../factor/factor-changes.js';
import { RecoveryCodes } from '../recovery/recovery-codes.js';
import { bareCode } from '../typed-code.js';
import { isTotpCode, Totps } from './totps.js';

/** Answers a challenge with a one-time code or a recovery code. */
@Injectable()
export class CodeLogin {
  constructor(
    private readonly secondFactors: SecondFactors,
    private readonly totps: Totps,
    private readonly recoveryCodes: RecoveryCodes,
    private readonly changes: FactorChanges,
  ) {}

  complete(ctx: Context, challenge: string, code: string): Promise<OpenSession> {
    if (!bareCode(code)) throw LysError.at('code', 'must not be empty', 'INVALID_CODE');
    return this.secondFactors.completeWithCode(ctx, challenge, async (ctx, user) => {
      if (isTotpCode(code))
        return (await this.totps.spend(this.totps.confirmedOf(ctx, user.id), code)) ? 'totp' : undefined;
      if (!(await this.recoveryCodes.spend(ctx, user.id, code))) return undefined;
      await this.changes.tell(ctx, user, 'recovery_code_used');
      return 'recovery_code';
    });
  }
}
