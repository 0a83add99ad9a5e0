import { Context, Database, Events, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AnonymizationService } from '../anonymization/anonymization.service.js';
import { AccountDeleting } from '../events.js';
import { PasswordCheck } from '../password/password-check.js';
import { SessionCookies } from '../session/session-cookies.js';
import { UserService } from '../user/user.service.js';

/** Anonymizes an account at its own user's wish. */
@Injectable()
export class AccountDeletion {
  constructor(
    private readonly users: UserService,
    private readonly passwords: PasswordCheck,
    private readonly anonymizations: AnonymizationService,
    private readonly cookies: SessionCookies,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  /** Call it outside a transaction. */
  async delete(caller: Context, password?: string): Promise<void> {
    const { userId } = caller;
    await this.passwords.confirm(caller, password);
    // With no caller, nothing that records the erasure notes the user's address again.
    const system = Context.anonymous().asSystem('the user has asked for it, and proved who they are');
    await this.database.transaction(system, async (ctx) => {
      await this.refuseLastSuperUser(ctx, userId);
      await this.users.lock(ctx, userId);
      await this.events.emit(ctx, new AccountDeleting(userId));
      await this.anonymizations.anonymize(ctx, userId, 'Deleted by its own user.');
    });
    this.cookies.clear(caller);
  }

  /** All are locked, so that the last two cannot leave at once. */
  private async refuseLastSuperUser(ctx: Context, userId: string): Promise<void> {
    if (!(await this.users.get(ctx, userId)).isSuperUser) return;
    const all = this.users.query(ctx).where({ isSuperUser: true, statusId: 'ENABLED' });
    if ((await all.orderBy('id').forUpdate().many()).length < 2)
      throw new LysError('CONFLICT', 'You are the last super user. Make another first.');
  }
}
