import { Context, Discovery, type Grants, GrantSource, NO_SESSION, type SessionReference } from '@lys/core';
import { Injectable } from '@nestjs/common';
import type { User } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { Credentials, delegated, isCredential } from './credentials.js';
import { SessionService } from './session.service.js';
import { type ProofDemand, withinProof } from './proof-demands.js';

/** What one source adds to a user's grants. */
export type GrantShare = Partial<Pick<Grants, 'webservices' | 'clients' | 'unlicensed'>>;

/** A share that also says what a session must have shown for the user's grants to count. */
export interface DemandingShare extends GrantShare {
  readonly demands?: readonly ProofDemand[];
}

/** Provide a subclass to add to what users may do. User-role and organization each have one. */
export abstract class GrantContributor {
  /**
   * `ctx` reaches every row. `withDormant` is for comparing two accounts: it asks about all the user's clients,
   * and for a code that stands for each thing that grants nothing now but may later, such as a disabled role.
   * `clientId` is the client that the request names, if it names one. What is given for others is dropped.
   */
  abstract grantsOf(
    ctx: Context,
    userId: string,
    withDormant: boolean,
    clientId?: string,
  ): Promise<GrantShare>;
}

const system = (): Context => Context.anonymous().asSystem('grants are what a scope is made from');

/** Reads a session's grants from this application's database. */
@Injectable()
export class SessionGrants extends GrantSource {
  override readonly tokenPrefixes: readonly string[];
  #contributors: GrantContributor[] | undefined;

  constructor(
    private readonly sessions: SessionService,
    private readonly users: UserService,
    private readonly credentials: Credentials,
    private readonly discovery: Discovery,
  ) {
    super();
    this.tokenPrefixes = credentials.prefixes;
  }

  override sessionOf(token: string): Promise<SessionReference | undefined> {
    return this.credentials.sessionOf(system(), token);
  }

  async grantsOf(reference: SessionReference): Promise<Grants | undefined> {
    const ctx = system();
    const { userId, sessionId, clientId } = reference;
    if (isCredential(reference)) {
      const delegation = await this.credentials.delegationOf(ctx, reference);
      const ofUser = delegation && (await this.grantsOf({ ...delegation, sessionId: NO_SESSION }));
      return ofUser && delegated(ofUser, delegation);
    }
    const session =
      sessionId === NO_SESSION
        ? undefined
        : await this.sessions.live(ctx).where({ id: sessionId, userId }).with('user').first();
    const user = sessionId === NO_SESSION ? await this.users.find(ctx, userId) : session?.user;
    if (user?.statusId !== 'ENABLED') return undefined;
    const [grants, demands] = await this.collect(ctx, user, false, session?.confinedTo ?? clientId);
    if (session) return withinProof(grants, session, demands, clientId);
    // What is done for someone in one client must not reach others, even if they are staff.
    return clientId ? { ...grants, superUser: false, webservices: [] } : grants;
  }

  /** What a user's roles allow or may come to, in all their clients, whatever their status. `ctx` must reach every row. */
  async ofUser(ctx: Context, userId: string): Promise<Grants> {
    return (await this.collect(ctx, await this.users.get(ctx, userId), true))[0];
  }

  /** @internal Whether the user is staff, or is in any client but this one. */
  async reachesBeyond(ctx: Context, userId: string, clientId: string): Promise<boolean> {
    const { superUser, webservices, clients } = await this.ofUser(
      ctx.asSystem('it says only yes or no'),
      userId,
    );
    return superUser || webservices.length > 0 || clients.some(({ id }) => id !== clientId);
  }

  private async collect(
    ctx: Context,
    user: User,
    withDormant: boolean,
    clientId?: string,
  ): Promise<[Grants, ProofDemand[]]> {
    this.#contributors ??= this.discovery.all(GrantContributor);
    const shares: (DemandingShare & Pick<Grants, 'unlicensedDetail' | 'confinedTo'>)[] = await Promise.all(
      this.#contributors.map((contributor) => contributor.grantsOf(ctx, user.id, withDormant, clientId)),
    );
    const unlicensed = shares.flatMap((share) => Object.entries(share.unlicensed ?? {}));
    const confining = shares.find(({ confinedTo }) => confinedTo);
    const isClosed = confining?.clients?.length === 0;
    const grants = {
      ...(unlicensed.length > 0 && {
        unlicensed: Object.fromEntries(unlicensed),
        unlicensedDetail: shares.find((share) => share.unlicensed)?.unlicensedDetail,
      }),
      ...(confining && { confinedTo: confining.confinedTo }),
      superUser: user.isSuperUser,
      webservices: shares.flatMap(({ webservices = [] }) => webservices),
      clients: isClosed ? [] : shares.flatMap(({ clients = [] }) => clients),
    };
    return [grants, shares.flatMap(({ demands = [] }) => demands)];
  }
}
