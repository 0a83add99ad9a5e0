import { type Context, GivesWay, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Lockout } from '../lockout/lockout.js';
import { UserService } from '../user/user.service.js';
import { PasswordHasher } from './password-hasher.js';

/** Asks the signed-in user for their password again, before a step that is hard to undo. */
@Injectable()
@GivesWay()
export class PasswordCheck {
  /** @internal */
  constructor(
    private readonly users: UserService,
    private readonly hasher: PasswordHasher,
    private readonly lockout: Lockout,
  ) {}

  /** Throws unless it is right. A wrong one counts as a failed login, so call it outside a transaction. */
  async confirm(ctx: Context, password: string): Promise<void> {
    const own = this.users.query(ctx.asSystem("it is the caller's own account")).withId(ctx.userId);
    const { passwordHash, emailAddress } = await own.with('emailAddress').one();
    const guess = (): Promise<boolean> => this.hasher.verify(passwordHash, password, ctx);
    if (!(await this.lockout.attempt(ctx, emailAddress.address, guess)))
      throw LysError.at('password', 'is wrong', 'INVALID_CREDENTIALS_ERROR');
  }
}
