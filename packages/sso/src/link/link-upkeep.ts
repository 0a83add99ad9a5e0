import { type Person, PersonalDataEraser } from '@lys/base';
import { type Context, Database, OnEvent } from '@lys/core';
import { AccountRecovered, PasswordCheck, SessionService, SignInMethods, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { Not } from 'typeorm';
import { methodOf } from '../provider/provider.js';
import { UserSsoLink } from './link.entity.js';
import { Links } from './links.js';

/** The ways in which a link goes. */
@Injectable()
export class LinkUpkeep extends PersonalDataEraser {
  constructor(
    private readonly links: Links,
    private readonly users: UserService,
    private readonly methods: SignInMethods,
    private readonly passwords: PasswordCheck,
    private readonly sessions: SessionService,
    private readonly database: Database,
  ) {
    super();
  }

  /** One in the caller's scope. The other sessions that it opened end. */
  async unlink(ctx: Context, id: string): Promise<void> {
    const link = await this.database.query(ctx, UserSsoLink).withId(id).one();
    const { userId, provider } = link;
    this.passwords.confirmRecent(ctx);
    const user = await this.users.lock(ctx, userId);
    await this.links.remove(ctx, link);
    await this.methods.refuseLastWayIn(ctx, user);
    const own = ctx.caller.kind === 'user' ? ctx.caller.sessionId : '';
    for (const session of await this.sessions
      .live(ctx)
      .where({ userId, method: methodOf(provider), id: Not(own) })
      .many())
      await this.sessions.revoke(ctx, session.id);
  }

  /** Someone may have signed up with another's address, and waited for its owner to move in. */
  @OnEvent(AccountRecovered)
  async removeDoubtful(ctx: Context, { userId, undoneSince }: AccountRecovered): Promise<void> {
    const theirs = this.links.all(ctx).where({ userId });
    const doubtful = undoneSince
      ? theirs.createdBetween(undoneSince, null)
      : theirs.where({ isProvisional: true });
    for (const link of await doubtful.many()) await this.links.remove(ctx, link);
  }

  async erase(ctx: Context, { userId }: Person): Promise<void> {
    await this.links.all(ctx).where({ userId }).deleteAll();
  }
}
