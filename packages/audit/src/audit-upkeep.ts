import { type Person, PersonalDataEraser, rewriteMentions } from '@lys/base';
import { Clock, Context, Database, OnEvent, Periodic } from '@lys/core';
import { UserAnonymized } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { AuditEvent } from './audit-event.entity.js';
import { AuditSettings } from './audit-settings.js';

/** Forgets old events, and who an anonymized user was. What they did stays. */
@Injectable()
export class AuditUpkeep extends PersonalDataEraser {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: AuditSettings,
  ) {
    super();
  }

  async erase(ctx: Context, person: Person): Promise<void> {
    const events = this.database.query(ctx, AuditEvent);
    await rewriteMentions(events, ['json'], { ...person, firstName: null, lastName: null });
    // Users choose their names, so one counts only in the clients that they have been in.
    for (const { key } of await events.where({ userId: person.userId }).groupBy('clientId').aggregate({}))
      await rewriteMentions(events.where({ clientId: String(key.clientId) }), ['json'], person);
  }

  /** This comes after the erasers, some of which add events. */
  @OnEvent(UserAnonymized)
  async forget(ctx: Context, { userId }: UserAnonymized): Promise<void> {
    const events = this.database.query(ctx.asSystem('they were in any client'), AuditEvent);
    await events.where({ actorId: userId }).updateAll({ actorEmail: null, ipAddress: null });
    await events.where({ userId }).updateAll({ userEmail: null });
  }

  @Periodic('lys.audit.prune', { cron: '45 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async prune(ctx: Context): Promise<void> {
    await this.database
      .query(ctx.asSystem("every client's old events go"), AuditEvent)
      .where({ createdAt: LessThan(new Date(this.clock.now() - this.settings.keepDays * 86_400_000)) })
      .deleteInBatches();
  }
}
