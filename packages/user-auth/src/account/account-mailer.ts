import { EmailingService, type EmailTemplate, type SendOptions } from '@lys/base';
import { BootError, Clock, type Context, Database, LysConfig } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { TOKEN_KINDS, type TokenType } from '../token/one-time-token.entity.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { type User, UserEmailAddress } from '../user/user.entity.js';
import {
  addressChangedEmail,
  type Greeted,
  invitationEmail,
  passwordChangedEmail,
  passwordResetEmail,
  verificationEmail,
} from './account-emails.js';

const PRIORITY = 50;

/** Writes to users about their account. Each `user` has been locked or just created, and so has its relations. */
@Injectable()
export class AccountMailer {
  readonly #frontUrl: string;

  constructor(
    private readonly emailings: EmailingService,
    private readonly tokens: OneTimeTokenService,
    private readonly database: Database,
    private readonly clock: Clock,
    config: LysConfig,
  ) {
    // A link is never built from the request's Host header, which its sender chooses.
    const frontUrl = config.frontUrl ?? (config.environment === 'dev' ? 'http://localhost:3000' : undefined);
    if (!frontUrl)
      throw new BootError([
        `Option frontUrl is required in ${config.environment}: the links in e-mails lead there.`,
      ]);
    this.#frontUrl = frontUrl.replace(/\/+$/, '');
  }

  /** A link to verify the address or, for a user with no password, to choose one. */
  async welcome(ctx: Context, user: User, invitedTo?: string): Promise<void> {
    if (user.passwordHash) return this.verification(ctx, user);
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

  passwordChanged(ctx: Context, user: User): Promise<void> {
    return this.send(ctx, user, passwordChangedEmail, {});
  }

  addressChanged(ctx: Context, user: User): Promise<void> {
    return this.send(ctx, user, addressChangedEmail, {});
  }

  private async sendLink<More>(
    ctx: Context,
    user: User,
    type: TokenType,
    template: EmailTemplate<Greeted & More & { link: string }>,
    more: More,
  ): Promise<void> {
    const { path, lifetimeMs } = TOKEN_KINDS[type];
    const expiresAt = new Date(this.clock.now() + lifetimeMs);
    const link = `${this.#frontUrl}${path}?token=${await this.tokens.issue(ctx, user, type)}`;
    // Invitations come by the thousand, and nobody is waiting for one.
    const priority = type === 'activation' ? PRIORITY / 2 : PRIORITY;
    await this.send(ctx, user, template, { ...more, link }, { expiresAt, priority });
  }

  private send<More>(
    ctx: Context,
    user: User,
    template: EmailTemplate<Greeted & More>,
    more: More,
    options: SendOptions = { priority: PRIORITY },
  ): Promise<void> {
    const { id: userId, languageId, emailAddress, privateData } = user;
    const { firstName, lastName } = privateData;
    return this.emailings.send(
      ctx,
      template,
      { address: emailAddress.address, languageId, userId },
      { firstName, lastName, ...more },
      options,
    );
  }
}
