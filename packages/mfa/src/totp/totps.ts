import { Clock, type Context, Database, LysError, type Query, Sealer } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull, LessThan, Not } from 'typeorm';
import { bareCode } from '../typed-code.js';
import { SEALED_AS, Totp } from './totp.entity.js';

/** What every authenticator app supports. */
export const FORMAT = { algorithm: 'SHA1', digits: 6, period: 30 } as const;

export const isTotpCode = (typed: string): boolean => /^\d{6}$/.test(bareCode(typed));

/** Checks one-time codes, as RFC 6238 describes them. */
@Injectable()
export class Totps {
  constructor(
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
  ) {}

  /** The user's one, confirmed or not. */
  of(ctx: Context, userId: string): Query<Totp> {
    return this.database
      .query(ctx.asSystem('only this app reads and writes factors'), Totp)
      .where({ userId });
  }

  confirmedOf(ctx: Context, userId: string): Query<Totp> {
    return this.of(ctx, userId).where({ confirmedAt: Not(IsNull()) });
  }

  /** Accepts the code of this step, the one before or the one after, and each only once. */
  async spend(totps: Query<Totp>, typed: string): Promise<boolean> {
    const totp = isTotpCode(typed) ? await totps.addSelect('sealedSecret').first() : undefined;
    if (!totp) return false;
    const secret = this.sealer.open(SEALED_AS, totp.sealedSecret);
    if (!secret)
      throw new LysError(
        'SECOND_FACTOR_UNREADABLE',
        'This server can no longer check your app. Use a recovery code.',
      );
    const { TOTP } = await import('otpauth');
    const [generator, timestamp] = [new TOTP({ ...FORMAT, secret }), this.clock.now()];
    const drift = generator.validate({ token: bareCode(typed), timestamp, window: 1 });
    if (drift === null) return false;
    const lastStep = generator.counter({ timestamp }) + drift;
    return (await totps.where({ id: totp.id, lastStep: LessThan(lastStep) }).updateAll({ lastStep })) > 0;
  }
}
