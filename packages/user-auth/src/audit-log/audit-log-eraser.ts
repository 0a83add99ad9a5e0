import { mentionsOf, type Person, PersonalDataEraser, rewriteMentions, withoutMentions } from '@lys/base';
import type { Context } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AuditLogService } from './audit-log.service.js';

@Injectable()
export class AuditLogEraser extends PersonalDataEraser {
  constructor(private readonly auditLogs: AuditLogService) {
    super();
  }

  async erase(ctx: Context, person: Person): Promise<void> {
    const about = this.auditLogs.query(ctx).where({ targetUserId: person.userId });
    await about.where({ logTypeId: 'OBSERVATION' }).deleteAll();
    // A reason may name them as they once were, so only the fact is kept. The last one says why they are gone.
    const names = [...mentionsOf(person), person.firstName, person.lastName].filter(
      (name): name is string => !!name,
    );
    for (const { id, logTypeId, message } of await about.many()) {
      const kept =
        logTypeId === 'ANONYMIZATION' ? withoutMentions(message, names) : message.replace(/: [^]*/, '');
      await this.auditLogs.update(ctx, id, { message: kept });
    }
    await rewriteMentions(this.auditLogs.query(ctx), ['message'], person);
  }
}
