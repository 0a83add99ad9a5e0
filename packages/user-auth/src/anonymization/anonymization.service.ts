import { PersonalDataEraser, rewriteMentions } from '@lys/base';
import { Clock, type Context, Database, Discovery, Events, Histories } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { UserStatusService } from '../account/user-status.service.js';
import { AuditLogService } from '../audit-log/audit-log.service.js';
import { UserAnonymized } from '../events.js';
import { Lockout } from '../lockout/lockout.js';
import { UserSession } from '../session/session.entity.js';
import { blankAddressOf, blankPrivateData } from '../user/blank-identity.js';
import { type User, UserEmailAddress, UserPrivateData } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { SignIn } from '../sign-in/sign-in.entity.js';
import { UserOneTimeToken } from '../token/one-time-token.entity.js';

/** Erases what identifies a user. It cannot be undone. */
@Injectable()
export class AnonymizationService {
  constructor(
    private readonly users: UserService,
    private readonly statuses: UserStatusService,
    private readonly auditLogs: AuditLogService,
    private readonly lockout: Lockout,
    private readonly database: Database,
    private readonly discovery: Discovery,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(Histories) private readonly histories!: Histories;

  /** Erases, for good, what every app holds about a user. Their id stays, so that rows can still refer to it. */
  anonymize(ctx: Context, userId: string, reason: string): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.statuses.lockWithCaller(ctx, userId);
      const system = this.histories.forgetting(ctx.asSystem("a user's data is erased wherever it is"));
      await this.statuses.shutOut(system, userId);
      // Recorded first, so that a reason that names the user is cleaned with the rest.
      await this.auditLogs.record(system, 'ANONYMIZATION', userId, reason);
      const { firstName, lastName } = user.privateData;
      const person = { userId, address: user.emailAddress.address, firstName, lastName };
      for (const eraser of this.discovery.all(PersonalDataEraser)) await eraser.erase(system, person);
      await this.eraseAccount(system, user);
      for (const entries of this.histories.all(system))
        await rewriteMentions(entries, ['beforeJson', 'afterJson'], person);
      await this.events.emit(ctx, new UserAnonymized(userId));
    });
  }

  private async eraseAccount(ctx: Context, { id, emailAddress, privateData }: User): Promise<void> {
    const { database } = this;
    await database.query(ctx, UserSession).where({ userId: id }).deleteAll();
    await database.query(ctx, SignIn).where({ userId: id }).deleteAll();
    await database
      .query(ctx, UserOneTimeToken)
      .where({ userId: id, address: Not(IsNull()) })
      .deleteAll();
    await this.lockout.clear(ctx, emailAddress.address);
    await database.update(ctx, UserEmailAddress, emailAddress.id, {
      address: blankAddressOf(id),
      validatedAt: null,
      lastValidationRequestAt: null,
    });
    await database.update(ctx, UserPrivateData, privateData.id, blankPrivateData(this.clock.date()));
    await this.users.update(ctx, id, { statusId: 'DELETED', passwordHash: null, isSuperUser: false });
  }
}
