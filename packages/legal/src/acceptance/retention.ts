import { type Person, PersonalDataEraser } from '@lys/base';
import { Clock, Context, Database, Periodic } from '@lys/core';
import { UserPrivateData } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { IsNull, LessThan, Not } from 'typeorm';
import { LegalSettings } from '../legal-settings.js';
import { LegalDocumentAcceptance } from './acceptance.entity.js';

/** Detaches an anonymized user from their proofs, which keep the address and the name, and deletes them later. */
@Injectable()
export class Retention extends PersonalDataEraser {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: LegalSettings,
  ) {
    super();
  }

  async erase(
    ctx: Context,
    { userId }: Pick<Person, 'userId'>,
    anonymizedAt = this.clock.date(),
  ): Promise<void> {
    await this.database
      .query(ctx, LegalDocumentAcceptance)
      .where({ userId })
      .updateAll({ userId: null, anonymizedAt });
  }

  @Periodic('lys.legal.retain', { cron: '40 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async retain(caller: Context): Promise<void> {
    const ctx = caller.asSystem("everyone's proofs are looked after");
    const acceptances = this.database.query(ctx, LegalDocumentAcceptance);
    // An instance without this app may have anonymized someone, however long ago.
    const missed = this.database
      .query(ctx, UserPrivateData)
      .where({ anonymizedAt: Not(IsNull()) })
      .whereIn('userId', acceptances, 'userId');
    for await (const batch of missed.batches())
      for (const person of batch) await this.erase(ctx, person, person.anonymizedAt ?? undefined);
    const limit = new Date(this.clock.now() - this.settings.options.retentionDays * 86_400_000);
    await acceptances.where({ anonymizedAt: LessThan(limit) }).deleteInBatches();
  }
}
