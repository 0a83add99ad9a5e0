import { ClientPurging, type Context, Database, OnEvent, type Query } from '@lys/core';
import { AccountRecovered, SignInMethod } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { MoreThanOrEqual } from 'typeorm';
import { Passkey } from '../passkey/passkey.entity.js';
import { RecoveryCodes } from '../recovery/recovery-codes.js';
import { Totps } from '../totp/totps.js';

/** Which factors a user has. This is how the gate learns of them. */
@Injectable()
export class Factors extends SignInMethod {
  constructor(
    private readonly totps: Totps,
    private readonly recoveryCodes: RecoveryCodes,
    private readonly database: Database,
  ) {
    super();
  }

  passkeysOf(ctx: Context, userId: string): Query<Passkey> {
    const system = ctx.asSystem('only this app reads and writes factors');
    return this.database.query(system, Passkey).where({ userId }).orderBy('id');
  }

  override isWayIn(ctx: Context, userId: string): Promise<boolean> {
    return this.passkeysOf(ctx, userId).exists();
  }

  override async secondFactorsOf(ctx: Context, userId: string): Promise<string[]> {
    const kinds = [
      (await this.totps.confirmedOf(ctx, userId).exists()) && 'totp',
      (await this.passkeysOf(ctx, userId).exists()) && 'passkey',
    ].filter((kind) => kind !== false);
    return kinds.length > 0 && (await this.recoveryCodes.of(ctx, userId).exists())
      ? [...kinds, 'recovery_code']
      : kinds;
  }

  override async resetSecondFactors(ctx: Context, userId: string): Promise<void> {
    await this.totps.of(ctx, userId).deleteAll();
    await this.passkeysOf(ctx, userId).deleteAll();
    await this.recoveryCodes.of(ctx, userId).deleteAll();
  }

  @OnEvent(ClientPurging)
  async removeConfined(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    await this.database.query(ctx, Passkey).where({ confinedTo: clientId }).deleteInBatches();
  }

  /** The owner was not told of these, since the e-mails went to the other address. Older factors stay. */
  @OnEvent(AccountRecovered)
  async removeNewer(ctx: Context, { userId, undoneSince }: AccountRecovered): Promise<void> {
    if (!undoneSince) return;
    await this.totps
      .of(ctx, userId)
      .where({ confirmedAt: MoreThanOrEqual(undoneSince) })
      .deleteAll();
    await this.passkeysOf(ctx, userId).createdBetween(undoneSince, null).deleteAll();
    await this.recoveryCodes.of(ctx, userId).createdBetween(undoneSince, null).deleteAll();
  }
}
