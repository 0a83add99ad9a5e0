import { randomBytes } from 'node:crypto';
import { Clock, type Context, Database, Events, LysError, requireRecentProof, Webservices } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AccountMailer } from '../account/account-mailer.js';
import { Withdrawals } from '../account/withdrawals.js';
import { AccountRecovered, EmailVerified } from '../events.js';
import { PasswordCheck } from '../password/password-check.js';
import { PasswordHasher } from '../password/password-hasher.js';
import { SessionService } from '../session/session.service.js';
import { SignInMethods } from '../sign-in/sign-in-methods.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { UserAuthSettings } from '../user-auth-settings.js';
import { checkAddress } from '../user/email-address.js';
import type { User } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { Addresses, taken } from './addresses.js';

/** A change of address that the new mailbox confirms, and that the old one can undo. */
@Injectable()
export class AddressChanges {
  constructor(
    private readonly users: UserService,
    private readonly addresses: Addresses,
    private readonly withdrawals: Withdrawals,
    private readonly passwords: PasswordCheck,
    private readonly hasher: PasswordHasher,
    private readonly methods: SignInMethods,
    private readonly sessions: SessionService,
    private readonly tokens: OneTimeTokenService,
    private readonly mailer: AccountMailer,
    private readonly webservices: Webservices,
    private readonly database: Database,
    private readonly events: Events,
    private readonly clock: Clock,
    private readonly settings: UserAuthSettings,
  ) {}

  /** For the caller's own address. Call it outside a transaction. */
  async request(ctx: Context, newEmail: string, password?: string): Promise<void> {
    // Whatever a host has done to keep users from changing their address holds here too.
    await this.webservices.authorize(ctx, 'updateUserEmail');
    const address = checkAddress(newEmail, 'newEmail');
    await this.passwords.confirm(ctx, password);
    if (!password) this.passwords.confirmRecent(ctx);
    await this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, ctx.userId);
      if (address === user.emailAddress.address) throw LysError.at('newEmail', 'is your address already');
      await this.propose(ctx, user, address);
    });
  }

  /** Turns a change that would be made at once into one that waits, where it must. Says whether it did. */
  async deferred(ctx: Context, user: User, address: string): Promise<boolean> {
    if (ctx.caller.kind !== 'user' || (await this.withdrawals.isUnclaimed(ctx, user))) return false;
    const isGuarded =
      this.settings.options.confirmAddressChanges ||
      ctx.caller.grants.vouchedByClient ||
      // Whoever holds that link could hand the account to a stranger, and take it back once they have moved in.
      (await this.tokens.undoing(ctx).where({ userId: user.id }).exists()) ||
      (await this.methods.hasWayIn(ctx, { id: user.id, passwordHash: null })) ||
      (await this.methods.secondFactorsOf(ctx, user.id)).length > 0;
    if (!isGuarded) return false;
    if (user.id === ctx.userId) this.passwords.confirmRecent(ctx);
    else requireRecentProof(ctx.caller, this.clock.now());
    await this.propose(ctx, user, address);
    return true;
  }

  async confirm(ctx: Context, token: string): Promise<void> {
    const record = await this.tokens.check(ctx, token, 'email_change');
    await this.database.transaction(ctx, async (ctx) => {
      const user = await this.tokens.spend(ctx, record);
      const old = user.emailAddress;
      await this.addresses.set(ctx, user, record.address as string, this.clock.date());
      await this.events.emit(ctx, new EmailVerified(user.id));
      // An unverified one may be a typo, and so a stranger's.
      if (old.validatedAt) await this.mailer.addressLink(ctx, user, 'email_change_undo', old.address);
    });
  }

  /** Whoever made the change is out: their sessions, the password that they know, and their own link to undo. */
  async undo(caller: Context, token: string): Promise<void> {
    const record = await this.tokens.check(caller, token, 'email_change_undo');
    const unknownToAll = await this.hasher.hash(randomBytes(32).toString('hex'), caller);
    await this.database.transaction(caller.asSystem('the token is the proof'), async (ctx) => {
      const user = await this.tokens.spend(ctx, record);
      const later = this.tokens
        .undoing(ctx)
        .where({ userId: user.id })
        .createdBetween(record.createdAt, null);
      await later.updateAll({ statusId: 'revoked' });
      await this.addresses.set(ctx, user, record.address as string, this.clock.date());
      if (user.passwordHash) await this.users.update(ctx, user.id, { passwordHash: unknownToAll });
      await this.sessions.endAll(ctx, user.id);
      await this.events.emit(ctx, new AccountRecovered(user.id, record.createdAt));
      if (await this.tokens.mayIssue(ctx, user.id, 'password_reset'))
        await this.mailer.addressRestored(ctx, user);
    });
  }

  private async propose(ctx: Context, user: User, address: string): Promise<void> {
    await this.addresses.free(ctx, 'newEmail', address, user.id);
    if (await this.users.findByAddress(ctx.asSystem("the address may be anyone's"), address))
      throw taken('newEmail');
    await this.mailer.addressLink(ctx, user, 'email_change', address);
  }
}
