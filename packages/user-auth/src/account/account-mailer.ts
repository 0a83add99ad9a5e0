import { EmailingService, type EmailTemplate, type SendOptions } from '@lys/base';
import { BootError, Clock, type Context, Database, LysConfig } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { TOKEN_KINDS, type TokenType } from '../token/one-time-token.entity.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { type User, UserEmailAddress } from '../user/user.entity.js';
import {
  addressChangedEmail,
  addressRestoredEmail,
  confirmAddressEmail,
  type Greeted,
  invitationEmail,
  passwordChangedEmail,
  passwordResetEmail,
  undoAddressEmail,
  verificationEmail,
} from './account-emails.js';
import { SignInMethods } from '../sign-in/sign-in-methods.js';

const PRIORITY = 50;

/** Writes to users about their account. Each `user` has been locked or just created, and so has its relations. */
@Injectable()
export class AccountMailer {
  constructor(
    private readonly emailings: EmailingService,
    private readonly tokens: OneTimeTokenService,
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly config: LysConfig,
  ) {
    // A link is never built from the request's Host header, which its sender chooses.
    if (!config.frontUrl && config.environment !== 'dev')
      throw new BootError([
        `Option frontUrl is required in ${config.environment}: the links in e-mails lead there.`,
      ]);
  }

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(SignInMethods) private readonly methods!: SignInMethods;

  /** A link to verify the address or, for a user with no way in, to choose a password. */
  async welcome(ctx: Context, user: User, invitedTo?: string): Promise<void> {
    if (await this.methods.hasWayIn(ctx, user)) return this.verification(ctx, user);
    await this.sendLink(ctx, user, 'activation', invitationEmail, { invitedTo });
  }

  async verification(ctx: Context, user: User): Promise<void> {
    await this.sendLink(ctx, user, 'email_verification', verificationEmail, {});
    const system = ctx.asSystem('the user may not be signed in');
    await this.database
      .query(system, UserEmailAddress)
      .where({ userId: user.id })
      .updateAll({ lastValidationRequestAt: this.clock.date() });
  }

  async passwordReset(ctx: Context, user: User): Promise<void> {
    await this.sendLink(ctx, user, 'password_reset', passwordResetEmail, {});
  }

  async addressRestored(ctx: Context, user: User): Promise<void> {
    await this.sendLink(ctx, user, 'password_reset', addressRestoredEmail, {});
  }

  passwordChanged(ctx: Context, user: User): Promise<void> {
    return this.send(ctx, user, passwordChangedEmail, {});
  }

  addressChanged(ctx: Context, user: User): Promise<void> {
    return this.send(ctx, user, addressChangedEmail, {});
  }

  /** Each link goes to the address that it would give the account. */
  addressLink(
    ctx: Context,
    user: User,
    type: 'email_change' | 'email_change_undo',
    address: string,
  ): Promise<void> {
    return this.sendLink(
      ctx,
      user,
      type,
      type === 'email_change' ? confirmAddressEmail : undoAddressEmail,
      {},
      address,
    );
  }

  private async sendLink<More>(
    ctx: Context,
    user: User,
    type: TokenType,
    template: EmailTemplate<Greeted & More & { link: string }>,
    more: More,
    address?: string,
  ): Promise<void> {
    const { path, lifetimeMs } = TOKEN_KINDS[type];
    const expiresAt = new Date(this.clock.now() + lifetimeMs);
    const link = this.config.frontPage(path, { token: await this.tokens.issue(ctx, user, type, address) });
    // Invitations come by the thousand, and nobody is waiting for one.
    const priority = type === 'activation' ? PRIORITY / 2 : PRIORITY;
    await this.send(ctx, user, template, { ...more, link }, { expiresAt, priority }, address);
  }

  private send<More>(
    ctx: Context,
    user: User,
    template: EmailTemplate<Greeted & More>,
    more: More,
    options: SendOptions = { priority: PRIORITY },
    address = user.emailAddress.address,
  ): Promise<void> {
    const { id: userId, languageId, privateData } = user;
    const { firstName, lastName } = privateData;
    return this.emailings.send(
      ctx,
      template,
      { address, languageId, userId },
      { firstName, lastName, ...more },
      options,
    );
  }
}
