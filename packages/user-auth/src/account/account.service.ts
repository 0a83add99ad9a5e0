import { type Context, Database, Events, LysError } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { UserCreated } from '../events.js';
import { PasswordHasher } from '../password/password-hasher.js';
import { PasswordPolicy } from '../password/password-policy.js';
import { SessionGrants } from '../grants/session-grants.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { checkAddress } from '../user/email-address.js';
import { User, UserEmailAddress, UserPrivateData } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { AccountMailer } from './account-mailer.js';
import { AccountControl } from './account-control.js';
import { checkProfile, type Profile } from './profile.js';
import { AddressChanges } from '../address/address-changes.js';
import { Addresses, unique } from '../address/addresses.js';
import { SignInMethods } from '../sign-in/sign-in-methods.js';

/** What a new account is made from. */
export interface NewAccount extends Profile {
  readonly email: string;
  /** Without one, the user is invited by e-mail to choose it. */
  readonly password?: string | null;
}

/** What only server code may decide about a new account. */
export interface AccountOptions {
  readonly superUser?: boolean;
  /** What the invitation says that the user is invited to, such as a client's name. */
  readonly invitedTo?: string;
  /** An Argon2 or bcrypt hash from another system, in place of a password. No e-mail is sent. */
  readonly importedHash?: string;
  /** The address is known to be the user's, so no link is sent to verify it. */
  readonly verified?: boolean;
  /** The caller gives it another way in, such as single sign-on, so no invitation is sent. */
  readonly passwordless?: boolean;
}

const onceLocked = (ctx: Context): Context =>
  ctx.asSystem('a client only reads its members, and this service says what it may change of them');

/** Creating and changing accounts. */
@Injectable()
export class AccountService {
  constructor(
    private readonly users: UserService,
    private readonly hasher: PasswordHasher,
    private readonly policy: PasswordPolicy,
    // Unused, as `_grants` is, but a subclass's constructor hands them on.
    _tokens: OneTimeTokenService,
    private readonly mailer: AccountMailer,
    _grants: SessionGrants,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  // Properties, so that a subclass's constructor need not hand them on.
  @Inject(AccountControl) private readonly control!: AccountControl;
  @Inject(AddressChanges) private readonly changes!: AddressChanges;
  @Inject(Addresses) private readonly addresses!: Addresses;
  @Inject(SignInMethods) private readonly methods!: SignInMethods;

  /** Works in any scope: it is for the calling webservice to say who may create accounts. */
  async create(
    ctx: Context,
    account: NewAccount,
    { superUser, invitedTo, importedHash, verified, passwordless }: AccountOptions = {},
  ): Promise<User> {
    const address = checkAddress(account.email, 'email');
    const { privateData, languageId } = await checkProfile(this.database, ctx, account);
    if (importedHash !== undefined && !this.hasher.recognizes(importedHash))
      throw LysError.at('importedHash', 'must be an Argon2 or bcrypt hash');
    const { password } = account;
    if (importedHash === undefined && typeof password === 'string')
      await this.policy.check(password, 'password');
    const passwordHash =
      importedHash ?? (typeof password === 'string' ? await this.hasher.hash(password, ctx) : null);

    return this.database.transaction(ctx, async (ctx) => {
      const system = ctx.asSystem("a new account is in nobody's scope yet");
      await this.addresses.free(ctx, 'email', address);
      const user = await this.users.create(system, { passwordHash, languageId, isSuperUser: superUser });
      user.emailAddress = await unique(
        'email',
        this.database.create(system, UserEmailAddress, {
          userId: user.id,
          address,
          validatedAt: verified ? user.createdAt : null,
        }),
      );
      user.privateData = await this.database.create(system, UserPrivateData, {
        userId: user.id,
        ...privateData,
      });
      if (passwordless) {
        if (!verified) await this.mailer.verification(ctx, user);
      } else if (!importedHash && !(verified && passwordHash)) {
        await this.mailer.welcome(ctx, user, invitedTo);
      }
      await this.events.emit(ctx, new UserCreated(user.id));
      return user;
    });
  }

  /**
   * Voids the links sent to the old address, and tells it. Given the same address, it only sends a new link.
   * Where a new address must be confirmed, it only sends the link that does that.
   */
  changeAddress(ctx: Context, id: string, newEmail: string, invitedTo?: string): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, id);
      await this.refuseStronger(ctx, id);
      const address = checkAddress(newEmail, 'newEmail');
      const old = user.emailAddress;
      if (address !== old.address) {
        if (await this.changes.deferred(ctx, user, address)) return user;
        if (old.validatedAt) await this.mailer.addressChanged(ctx, user);
        await this.addresses.set(ctx, user, address, null);
      }
      if (!user.emailAddress.validatedAt) await this.mailer.welcome(ctx, user, invitedTo);
      return user;
    });
  }

  updateProfile(ctx: Context, id: string, profile: Profile): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, id);
      await (user.isSuperUser ? this.refuseStronger(ctx, id) : this.control.refuseShared(ctx, id));
      const { privateData, languageId } = await checkProfile(this.database, ctx, profile);
      await this.database.update(onceLocked(ctx), UserPrivateData, user.privateData.id, privateData);
      return this.users.update(onceLocked(ctx), id, { languageId });
    });
  }

  /** Sends a new invitation, which voids the last, to a user who has no password yet. */
  inviteAgain(ctx: Context, id: string, invitedTo?: string): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, id);
      if (await this.methods.hasWayIn(ctx, user))
        throw LysError.at('id', 'names a user whose account is active already');
      await this.mailer.welcome(ctx, user, invitedTo);
      return user;
    });
  }

  /**
   * Throws if the account may do something that the calling user may not, or is in a client in which they do not
   * act. With `clientId`, its other clients do not count. Lock the user first.
   */
  refuseStronger(ctx: Context, id: string, clientId?: string): Promise<void> {
    return this.control.refuseStronger(ctx, id, clientId);
  }
}
