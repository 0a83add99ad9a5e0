import { EmailingService } from '@lys/base';
import { type Context, Database, Events, LysError } from '@lys/core';
import {
  PasswordCheck,
  SecondFactors,
  SignInMethodChanged,
  SignInMethods,
  type User,
  UserService,
} from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { RecoveryCodes } from '../recovery/recovery-codes.js';
import { type FactorNews, secondFactorEmail } from './factor-email.js';
import { Factors } from './factors.js';

type Kind = 'totp' | 'passkey';

/** What goes with any change to a user's factors: recovery codes, sessions, and an e-mail. */
@Injectable()
export class FactorChanges {
  constructor(
    private readonly factors: Factors,
    private readonly recoveryCodes: RecoveryCodes,
    private readonly secondFactors: SecondFactors,
    private readonly methods: SignInMethods,
    private readonly passwords: PasswordCheck,
    private readonly users: UserService,
    private readonly emailings: EmailingService,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  /** For the caller, locked. Gives recovery codes if they have none. */
  async add(ctx: Context, user: User, kind: Kind, write: () => Promise<unknown>): Promise<string[]> {
    const before = await this.methods.secondFactorsOf(ctx, user.id);
    await write();
    await this.secondFactors.added(ctx, kind, before.length === 0);
    await this.tell(ctx, user, `${kind}_added`);
    return before.includes('recovery_code') ? [] : this.recoveryCodes.issue(ctx, user.id);
  }

  /** `erase` gives the number of rows that went. */
  remove(
    ctx: Context,
    password: string | undefined,
    kind: Kind,
    erase: (ctx: Context) => Promise<number>,
  ): Promise<void> {
    return this.confirmed(ctx, password, async (ctx, user) => {
      if ((await erase(ctx)) === 0) throw new LysError('NOT_FOUND', 'You have no such factor.');
      if (kind === 'passkey') await this.methods.refuseLastWayIn(ctx, user);
      if (!(await this.hasAny(ctx, user))) await this.recoveryCodes.of(ctx, user.id).deleteAll();
      await this.secondFactors.removed(ctx, kind);
      await this.tell(ctx, user, `${kind}_removed`);
    });
  }

  renewRecoveryCodes(ctx: Context, password?: string): Promise<string[]> {
    return this.confirmed(ctx, password, async (ctx, user) => {
      if (!(await this.hasAny(ctx, user)))
        throw new LysError('CONFLICT', 'Add an authenticator app or a passkey first.');
      await this.events.emit(ctx, new SignInMethodChanged(user.id, 'recovery_codes_renewed'));
      await this.tell(ctx, user, 'recovery_codes_renewed');
      return this.recoveryCodes.issue(ctx, user.id);
    });
  }

  async reset(ctx: Context, userId: string, reason: string): Promise<User> {
    const user = await this.secondFactors.reset(ctx, userId, reason);
    await this.tell(ctx, user, 'reset');
    return user;
  }

  tell(
    ctx: Context,
    { id: userId, languageId, emailAddress: { address } }: User,
    news: FactorNews,
  ): Promise<void> {
    return this.emailings.send(ctx, secondFactorEmail, { address, languageId, userId }, { news });
  }

  private async hasAny(ctx: Context, { id }: User): Promise<boolean> {
    return (await this.factors.secondFactorsOf(ctx, id)).length > 0;
  }

  private async confirmed<T>(
    ctx: Context,
    password: string | undefined,
    work: (ctx: Context, user: User) => Promise<T>,
  ): Promise<T> {
    await this.passwords.confirm(ctx, password);
    return this.database.transaction(ctx, async (ctx) => work(ctx, await this.users.lock(ctx, ctx.userId)));
  }
}
