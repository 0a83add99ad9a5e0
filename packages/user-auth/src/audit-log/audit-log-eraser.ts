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
    // In an entry about them, a first name alone is theirs too.
    const names = [...mentionsOf(person), ...(person.firstName ? [person.firstName] : [])];
    for (const { id, message } of await about.many()) {
      await this.auditLogs.update(ctx, id, { message: withoutMentions(message, names) });
    }
    await rewriteMentions(this.auditLogs.query(ctx), ['message'], person);
  }
}
