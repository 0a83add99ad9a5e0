import { Context, Discovery, type Grants, GrantSource, type SessionReference } from '@lys/core';
import { Injectable } from '@nestjs/common';
import type { User } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { SessionService } from './session.service.js';

/** What one source adds to a user's grants. */
export type GrantShare = Partial<Pick<Grants, 'webservices' | 'clients' | 'unlicensed'>>;

/** Provide a subclass to add to what users may do. User-role and organization each have one. */
export abstract class GrantContributor {
  /**
   * `ctx` reaches every row. `withDormant` is for comparing two accounts: it also asks for a code that
   * stands for each thing that grants nothing now but may later, such as a disabled role.
   */
  abstract grantsOf(ctx: Context, userId: string, withDormant: boolean): Promise<GrantShare>;
}

/** Reads a session's grants from this application's database. */
@Injectable()
export class SessionGrants extends GrantSource {
  #contributors: GrantContributor[] | undefined;

  constructor(
    private readonly sessions: SessionService,
    private readonly users: UserService,
    private readonly discovery: Discovery,
  ) {
    super();
  }

  async grantsOf({ userId, sessionId }: SessionReference): Promise<Grants | undefined> {
    const ctx = Context.anonymous().asSystem('grants are what a scope is made from');
    const session = await this.sessions.live(ctx).where({ id: sessionId, userId }).with('user').first();
    if (session?.user.statusId !== 'ENABLED') return undefined;
    return this.collect(ctx, session.user, false);
  }

  /** What a user's roles allow or may come to, whatever their status. `ctx` must reach every row. */
  async ofUser(ctx: Context, userId: string): Promise<Grants> {
    return this.collect(ctx, await this.users.get(ctx, userId), true);
  }

  private async collect(ctx: Context, { id, isSuperUser }: User, withDormant: boolean): Promise<Grants> {
    this.#contributors ??= this.discovery.all(GrantContributor);
    const shares: (GrantShare & Pick<Grants, 'unlicensedDetail'>)[] = await Promise.all(
      this.#contributors.map((contributor) => contributor.grantsOf(ctx, id, withDormant)),
    );
    const unlicensed = shares.flatMap((share) => Object.entries(share.unlicensed ?? {}));
    return {
      ...(unlicensed.length > 0 && {
        unlicensed: Object.fromEntries(unlicensed),
        unlicensedDetail: shares.find((share) => share.unlicensed)?.unlicensedDetail,
      }),
      superUser: isSuperUser,
      webservices: shares.flatMap(({ webservices = [] }) => webservices),
      clients: shares.flatMap(({ clients = [] }) => clients),
    };
  }
}
