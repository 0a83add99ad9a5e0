import { Clock, type Context, GivesWay, LysError, requireRecentProof } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Lockout } from '../lockout/lockout.js';
import { SessionGrants } from '../session/session-grants.js';
import { SessionService } from '../session/session.service.js';
import { SignInMethods } from '../sign-in/sign-in-methods.js';
import { UserService } from '../user/user.service.js';
import { PasswordHasher } from './password-hasher.js';

const own = (ctx: Context): Context => ctx.asSystem("it is the caller's own account");

/** Makes sure that a session is in its user's hands, before a step that is hard to undo. */
@Injectable()
@GivesWay()
export class PasswordCheck {
  /** @internal */
  constructor(
    private readonly users: UserService,
    private readonly hasher: PasswordHasher,
    private readonly lockout: Lockout,
    private readonly methods: SignInMethods,
    private readonly sessions: SessionService,
    private readonly grants: SessionGrants,
    private readonly clock: Clock,
  ) {}

  /**
   * Throws unless the password is right. A user who has a second factor needs a recent proof too, and one who has
   * no password needs only that. A wrong one counts as a failed login, so call it outside a transaction.
   */
  async confirm(ctx: Context, password?: string | null): Promise<void> {
    const user = await this.users.query(own(ctx)).withId(ctx.userId).with('emailAddress').one();
    if (!user.passwordHash) {
      if (password)
        throw LysError.at('password', 'is wrong: this account has none', 'INVALID_CREDENTIALS_ERROR');
      return this.confirmRecent(ctx);
    }
    if ((await this.methods.secondFactorsOf(ctx, user.id)).length > 0)
      requireRecentProof(ctx.caller, this.clock.now());
    if (!password) throw LysError.at('password', 'must not be empty', 'EMPTY_PASSWORD_ERROR');
    const guess = (): Promise<boolean> => this.hasher.verify(user.passwordHash, password, ctx);
    if (!(await this.lockout.attempt(ctx, user.emailAddress.address, guess, user)))
      throw LysError.at('password', 'is wrong', 'INVALID_CREDENTIALS_ERROR');
  }

  /** For where no password can be asked. It takes a recent proof, and one that counts for the whole account. */
  async confirmRecent(ctx: Context): Promise<void> {
    requireRecentProof(ctx.caller, this.clock.now());
    const confinedTo = (await this.sessions.proofOf(ctx))?.confinedTo;
    if (confinedTo && (await this.grants.reachesBeyond(ctx, ctx.userId, confinedTo)))
      throw new LysError(
        'PERMISSION_DENIED',
        "Your account reaches beyond this client, so that client's single sign-on is not enough to change it. Sign in another way.",
      );
  }
}
