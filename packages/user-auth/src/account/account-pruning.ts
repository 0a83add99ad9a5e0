import { ClientPurging, Clock, Context, Database, OnEvent, Periodic } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { IsNull, LessThan } from 'typeorm';
import { FORGOTTEN_AFTER_MS } from '../lockout/lockout-rule.js';
import { LoginFailure } from '../lockout/login-failure.entity.js';
import { UserSession } from '../session/session.entity.js';
import { UserOneTimeToken } from '../token/one-time-token.entity.js';
import { SignIn } from '../sign-in/sign-in.entity.js';
import { SpentToken } from '../token/spent-token.entity.js';
import { UserAuthSettings } from '../user-auth-settings.js';

// Until then, a late click is told that its link has expired, and not that it is wrong.
const EXPIRED_TOKENS_KEPT_MS = 7 * 86_400_000;

@Injectable()
export class AccountPruning {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(UserAuthSettings) private readonly settings!: UserAuthSettings;

  @OnEvent(ClientPurging)
  async endConfined(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    await this.database.query(ctx, UserSession).where({ confinedTo: clientId }).deleteInBatches();
  }

  @Periodic('user-auth.prune-expired', { cron: '30 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async prune(ctx: Context): Promise<void> {
    const { database, clock } = this;
    const system = ctx.asSystem("every user's expired records go");
    const olderThan = (ms: number): ReturnType<typeof LessThan<Date>> => LessThan(new Date(clock.now() - ms));
    await database
      .query(system, UserSession)
      .where({ expiresAt: olderThan(0) })
      .deleteInBatches();
    await database
      .query(system, UserOneTimeToken)
      .where({ expiresAt: olderThan(EXPIRED_TOKENS_KEPT_MS) })
      .deleteInBatches();
    await database
      .query(system, LoginFailure)
      .where({ lastFailureAt: olderThan(FORGOTTEN_AFTER_MS) })
      .deleteInBatches();
    // A day late, for an instance whose clock is behind.
    await database
      .query(system, SpentToken)
      .where({ expiresAt: olderThan(86_400_000) })
      .deleteInBatches();
    const signIns = database.query(system, SignIn);
    await signIns
      .where({ createdAt: olderThan(this.settings.options.keepSignInsDays * 86_400_000) })
      .deleteInBatches();
    await signIns.where({ userId: IsNull() }).deleteInBatches();
  }
}
