import { Context, Discovery, type Grants, GrantSource, type SessionReference } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { SessionService } from './session.service.js';

export type GrantShare = Partial<Pick<Grants, 'webservices' | 'organizations'>>;

/** Provide a subclass to add to what users may do. User-role and organization each have one. */
export abstract class GrantContributor {
  /** `ctx` reaches every row. */
  abstract grantsOf(ctx: Context, userId: string): Promise<GrantShare>;
}

/** Reads a session's grants from this application's database. */
@Injectable()
export class SessionGrants extends GrantSource {
  #contributors: GrantContributor[] | undefined;

  constructor(
    private readonly sessions: SessionService,
    private readonly discovery: Discovery,
  ) {
    super();
  }

  async grantsOf({ userId, sessionId }: SessionReference): Promise<Grants | undefined> {
    const ctx = Context.anonymous().asSystem('grants are what a scope is made from');
    const session = await this.sessions.live(ctx).where({ id: sessionId, userId }).with('user').first();
    if (session?.user.statusId !== 'ENABLED') return undefined;
    this.#contributors ??= this.discovery.all(GrantContributor);
    const shares = await Promise.all(
      this.#contributors.map((contributor) => contributor.grantsOf(ctx, userId)),
    );
    return {
      superUser: session.user.isSuperUser,
      webservices: shares.flatMap(({ webservices = [] }) => webservices),
      organizations: shares.flatMap(({ organizations = [] }) => organizations),
    };
  }
}
