import {
  type ClientGrant,
  Context,
  Discovery,
  type Grants,
  GrantSource,
  NO_SESSION,
  type SessionReference,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Credentials, delegated, isCredential } from '../session/credentials.js';
import { type ProofDemand, withinProof } from '../session/proof-demands.js';
import { SessionService } from '../session/session.service.js';
import { UserService } from '../user/user.service.js';
import { GrantContributor, type Share } from './grant-contributor.js';
import { KeptSessions, type SessionFacts } from './kept-sessions.js';

const system = (): Context => Context.anonymous().asSystem('grants are what a scope is made from');

/** Reads a session's grants from this application's database. */
@Injectable()
export class SessionGrants extends GrantSource {
  override readonly tokenPrefixes: readonly string[];
  #contributors: GrantContributor[] | undefined;
  #sources: (readonly string[] | undefined)[] | undefined;

  constructor(
    private readonly sessions: SessionService,
    private readonly users: UserService,
    private readonly credentials: Credentials,
    private readonly discovery: Discovery,
    private readonly kept: KeptSessions,
  ) {
    super();
    this.tokenPrefixes = credentials.prefixes;
  }

  override sessionOf(token: string): Promise<SessionReference | undefined> {
    return this.credentials.sessionOf(system(), token);
  }

  grantsOf(reference: SessionReference): Promise<Grants | undefined> {
    if (isCredential(reference)) return this.ofCredential(reference);
    return reference.sessionId === NO_SESSION ? this.withNoSession(reference) : this.ofSession(reference);
  }

  /** What a user's roles allow or may come to, in all their clients, whatever their status. `ctx` must reach every row. */
  async ofUser(ctx: Context, userId: string): Promise<Grants> {
    const { isSuperUser } = await this.users.get(ctx, userId);
    return combined(isSuperUser, await this.sharesOf(ctx, userId, true))[0];
  }

  /** @internal Whether the user is staff, or is in any client but this one. */
  async reachesBeyond(ctx: Context, userId: string, clientId: string): Promise<boolean> {
    const { superUser, webservices, clients } = await this.ofUser(
      ctx.asSystem('it says only yes or no'),
      userId,
    );
    return superUser || webservices.length > 0 || clients.some(({ id }) => id !== clientId);
  }

  private async ofSession(reference: SessionReference): Promise<Grants | undefined> {
    const { userId, clientId } = reference;
    this.#sources ??= [
      // A subclass may decide by anything which sessions are live.
      this.sessions.constructor === SessionService ? ['user_session', 'user'] : undefined,
      ...this.contributors.map(({ watchedTables }) => watchedTables),
    ];
    const facts = await this.kept.of(reference, this.#sources, () => this.factsOf(reference));
    if (!facts) return undefined;
    const shares = facts.shares.every((share): share is Share => !!share)
      ? facts.shares
      : await this.sharesOf(system(), userId, false, facts.confinedTo ?? clientId, facts.shares);
    const [grants, demands] = combined(facts.superUser, shares);
    return withinProof(grants, facts, demands, clientId);
  }

  private async factsOf({
    userId,
    sessionId,
    clientId,
  }: SessionReference): Promise<SessionFacts | undefined> {
    const ctx = system();
    const session = await this.sessions.live(ctx).where({ id: sessionId, userId }).with('user').first();
    if (session?.user?.statusId !== 'ENABLED') return undefined;
    const { method, secondFactor, confinedTo, provedAt, createdAt, expiresAt } = session;
    return {
      method,
      secondFactor,
      confinedTo,
      provedAt: (provedAt ?? createdAt).getTime(),
      expiresAt: expiresAt.getTime(),
      superUser: session.user.isSuperUser,
      shares: await this.sharesOf(ctx, userId, false, confinedTo ?? clientId),
    };
  }

  private async ofCredential(reference: SessionReference): Promise<Grants | undefined> {
    const delegation = await this.credentials.delegationOf(system(), reference);
    const ofUser = delegation && (await this.withNoSession(delegation));
    return ofUser && delegated(ofUser, delegation);
  }

  private async withNoSession({
    userId,
    clientId,
  }: Omit<SessionReference, 'sessionId'>): Promise<Grants | undefined> {
    const ctx = system();
    const user = await this.users.find(ctx, userId);
    if (user?.statusId !== 'ENABLED') return undefined;
    const [grants] = combined(user.isSuperUser, await this.sharesOf(ctx, userId, false, clientId));
    // What is done for someone in one client must not reach others, even if they are staff.
    return clientId ? { ...grants, superUser: false, webservices: [] } : grants;
  }

  private get contributors(): GrantContributor[] {
    return (this.#contributors ??= this.discovery.all(GrantContributor));
  }

  /** It asks only for those that are not `known`. */
  private sharesOf(
    ctx: Context,
    userId: string,
    withDormant: boolean,
    clientId?: string,
    known: SessionFacts['shares'] = [],
  ): Promise<Share[]> {
    return Promise.all(
      this.contributors.map(
        async (each, index) => known[index] ?? each.grantsOf(ctx, userId, withDormant, clientId),
      ),
    );
  }
}

function combined(superUser: boolean, shares: readonly Share[]): [Grants, ProofDemand[]] {
  const [webservices, clients, demands]: [string[], ClientGrant[], ProofDemand[]] = [[], [], []];
  for (const share of shares) {
    if (share.webservices) webservices.push(...share.webservices);
    if (share.clients) clients.push(...share.clients);
    if (share.demands) demands.push(...share.demands);
  }
  const confining = shares.find(({ confinedTo }) => confinedTo);
  const grants = { superUser, webservices, clients: confining?.clients?.length === 0 ? [] : clients };
  if (confining) Object.assign(grants, { confinedTo: confining.confinedTo });

  const lacking = shares.filter(({ unlicensed }) => unlicensed && Object.keys(unlicensed).length > 0);
  if (lacking[0]) {
    const unlicensed = Object.fromEntries(lacking.flatMap((share) => Object.entries(share.unlicensed ?? {})));
    Object.assign(grants, { unlicensed, unlicensedDetail: lacking[0].unlicensedDetail });
  }
  return [grants, demands];
}
