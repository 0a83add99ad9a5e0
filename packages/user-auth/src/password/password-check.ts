import { Clock, type Context, GivesWay, LysError, requireRecentProof } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Lockout } from '../lockout/lockout.js';
import { SessionGrants } from '../grants/session-grants.js';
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
      requireRecentProof(ctx.caller, this.clock.now());
      const clientId = vouchingClientOf(ctx);
      if (clientId && (await this.grants.reachesBeyond(ctx, user.id, clientId))) throw notEnough();
      return;
    }
    if ((await this.methods.secondFactorsOf(ctx, user.id)).length > 0)
      requireRecentProof(ctx.caller, this.clock.now());
    if (!password) throw LysError.at('password', 'must not be empty', 'EMPTY_PASSWORD_ERROR');
    const guess = (): Promise<boolean> => this.hasher.verify(user.passwordHash, password, ctx);
    if (!(await this.lockout.attempt(ctx, user.emailAddress.address, guess, user)))
      throw LysError.at('password', 'is wrong', 'INVALID_CREDENTIALS_ERROR');
  }

  /**
   * For a new way into the whole account, where no password can be asked. It takes a recent proof that is not
   * merely a client's word, since the way in would outlast that client's say.
   */
  confirmRecent(ctx: Context): void {
    requireRecentProof(ctx.caller, this.clock.now());
    if (vouchingClientOf(ctx)) throw notEnough();
  }
}

const vouchingClientOf = ({ caller }: Context): string | undefined =>
  caller.kind === 'user' && caller.grants.vouchedByClient ? caller.grants.confinedTo : undefined;

const notEnough = (): LysError =>
  new LysError(
    'PERMISSION_DENIED',
    "A client's single sign-on is not enough for this. Sign in another way, or set a password by a reset link.",
  );
