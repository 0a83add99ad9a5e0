import { Clock, type Context, Database, Events, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AccountMailer } from '../account/account-mailer.js';
import { AccountService } from '../account/account.service.js';
import { EmailVerified } from '../events.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { type User, UserEmailAddress } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';

/** Proving that an address is its user's. */
@Injectable()
export class VerificationService {
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly tokens: OneTimeTokenService,
    private readonly mailer: AccountMailer,
    private readonly database: Database,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  send(ctx: Context, userId: string): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, userId);
      await this.accounts.refuseStronger(ctx, userId);
      await this.mailer.verification(ctx, unverified(user));
      return user;
    });
  }

  async verify(ctx: Context, token: string): Promise<void> {
    const record = await this.tokens.check(ctx, token, 'email_verification');
    await this.database.transaction(ctx, async (ctx) =>
      this.markVerified(ctx, unverified(await this.tokens.spend(ctx, record))),
    );
  }

  /** For a user, locked, who has shown in some way that they read the address. */
  async markVerified(ctx: Context, { id, emailAddress }: User): Promise<void> {
    if (emailAddress.validatedAt) return;
    await this.database.update(ctx.asSystem('the token is the proof'), UserEmailAddress, emailAddress.id, {
      validatedAt: this.clock.date(),
    });
    await this.events.emit(ctx, new EmailVerified(id));
  }
}

function unverified(user: User): User {
  if (user.emailAddress.validatedAt)
    throw new LysError('EMAIL_ALREADY_VALIDATED_ERROR', 'This address has been verified already.');
  return user;
}
