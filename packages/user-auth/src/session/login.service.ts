import { type Context, Database, FairQueue, LysError } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { Lockout } from '../lockout/lockout.js';
import { HASHES_AT_ONCE, PasswordHasher } from '../password/password-hasher.js';
import { UserService } from '../user/user.service.js';
import type { OpenSession } from './session-cookies.js';
import { SessionService } from './session.service.js';
import { SignInHistory } from '../sign-in/sign-in-history.js';

const BY_PASSWORD = { method: 'password' };

/** Signing in with an address and a password. */
@Injectable()
export class LoginService {
  // A flood waits, and is refused, before it costs the database anything. Enough get in to keep every hash busy.
  readonly #attempts = new FairQueue({ concurrency: 4 * HASHES_AT_ONCE });

  constructor(
    private readonly users: UserService,
    private readonly hasher: PasswordHasher,
    private readonly sessions: SessionService,
    private readonly lockout: Lockout,
    private readonly database: Database,
  ) {}

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(SignInHistory) private readonly history!: SignInHistory;

  /** A failure is recorded although it throws, so call it outside a transaction. */
  async login(ctx: Context, login: string, password: string): Promise<OpenSession> {
    if (!login.trim()) throw LysError.at('login', 'must not be empty', 'EMPTY_LOGIN_ERROR');
    if (!password) throw LysError.at('password', 'must not be empty', 'EMPTY_PASSWORD_ERROR');
    const system = ctx.asSystem('the user is not signed in yet');
    const user = await this.#attempts.run(ctx, async () => {
      const found = await this.users.findByAddress(system, login);
      const guess = (): Promise<boolean> => this.hasher.verify(found?.passwordHash, password, ctx);
      if (await this.lockout.attempt(ctx, login, guess, found)) return found;
      await this.history.record(ctx, found?.id, 'WRONG_PASSWORD', BY_PASSWORD);
      return undefined;
    });
    if (!user?.passwordHash) throw wrongCredentials();

    const { id, passwordHash: verified } = user;
    const upgraded = this.hasher.isOutdated(verified) ? await this.hasher.hash(password, ctx) : undefined;
    const outcome = await this.database.transaction(system, async (system) => {
      // A reset may have ended every session while the old password was being checked.
      const { passwordHash } = await this.users.query(system).withId(id).forUpdate().one();
      if (passwordHash !== verified && !(await this.hasher.verify(passwordHash, password, ctx)))
        throw wrongCredentials();
      if (upgraded && passwordHash === verified)
        await this.users.update(system, id, { passwordHash: upgraded });
      // A challenge is tied to the new hash, which must therefore commit.
      return this.sessions.open(system, id, BY_PASSWORD).catch((error: unknown) => {
        if (error instanceof LysError && error.code === 'SECOND_FACTOR_REQUIRED') return error;
        throw error;
      });
    });
    if (outcome instanceof LysError) throw outcome;
    return outcome;
  }

  /** Replaces the caller's session with one whose proof is fresh. */
  async again(ctx: Context, password: string): Promise<OpenSession> {
    const { emailAddress } = await this.users.query(ctx).withId(ctx.userId).with('emailAddress').one();
    return this.login(ctx, emailAddress.address, password);
  }
}

function wrongCredentials(): LysError {
  return new LysError('INVALID_CREDENTIALS_ERROR', 'The address or the password is wrong.', { status: 401 });
}
