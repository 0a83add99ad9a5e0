import { Clock, type Context, Database, LysError, Sealer } from '@lys/core';
import { PasswordCheck, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { IsNull, LessThan } from 'typeorm';
import { FactorChanges } from '../factor/factor-changes.js';
import { Site } from '../site.js';
import { SEALED_AS, Totp } from './totp.entity.js';
import type { TotpEnrolmentNode } from './totp.node.js';
import { FORMAT, Totps } from './totps.js';

const [PENDING_MS, MAX_ATTEMPTS] = [30 * 60_000, 10];

/** Adds and removes the caller's authenticator app. Call each method outside a transaction. */
@Injectable()
export class TotpEnrolment {
  constructor(
    private readonly totps: Totps,
    private readonly changes: FactorChanges,
    private readonly users: UserService,
    private readonly passwords: PasswordCheck,
    private readonly site: Site,
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
  ) {}

  async start(ctx: Context, password?: string): Promise<TotpEnrolmentNode> {
    await this.passwords.confirm(ctx, password);
    const [{ Secret, TOTP }, { renderSVG }] = await Promise.all([import('otpauth'), import('uqr')]);
    const secret = new Secret({ size: 20 }).base32;
    const label = await this.database.transaction(ctx, async (ctx) => {
      const { id: userId, emailAddress } = await this.users.lock(ctx, ctx.userId);
      if (await this.totps.confirmedOf(ctx, userId).exists())
        throw new LysError('CONFLICT', 'You have an authenticator app already. Remove it first.');
      await this.totps.of(ctx, userId).deleteAll();
      const sealedSecret = this.sealer.seal(SEALED_AS, secret);
      await this.database.create(ctx.asSystem('the password was the proof'), Totp, { userId, sealedSecret });
      return emailAddress.address;
    });
    const otpauthUrl = new TOTP({ ...FORMAT, secret, issuer: this.site.name, label }).toString();
    const svg = renderSVG(otpauthUrl, { ecc: 'M', border: 4 });
    return { secret, otpauthUrl, qrCode: `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}` };
  }

  /** Gives the recovery codes, if this is the user's first factor. */
  async confirm(ctx: Context, code: string): Promise<string[]> {
    const recoveryCodes = await this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, ctx.userId);
      // Both bounds keep a stolen session from guessing its way to the recovery codes.
      const pending = this.totps
        .of(ctx, user.id)
        .where({ confirmedAt: IsNull(), attempts: LessThan(MAX_ATTEMPTS) })
        .createdBetween(new Date(this.clock.now() - PENDING_MS), null);
      const attempts = (await pending.first())?.attempts;
      if (attempts === undefined)
        throw new LysError('CONFLICT', 'No enrolment is under way. Call startTotpEnrolment again.');
      if (!(await this.totps.spend(pending, code)))
        return void (await pending.updateAll({ attempts: attempts + 1 }));
      return this.changes.add(ctx, user, 'totp', () => pending.updateAll({ confirmedAt: this.clock.date() }));
    });
    if (!recoveryCodes) throw LysError.at('code', "is wrong. Check your device's clock", 'INVALID_CODE');
    return recoveryCodes;
  }

  remove(ctx: Context, password?: string): Promise<void> {
    return this.changes.remove(ctx, password, 'totp', (ctx) =>
      this.totps.confirmedOf(ctx, ctx.userId).deleteAll(),
    );
  }
}
