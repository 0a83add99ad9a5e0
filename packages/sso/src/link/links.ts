import { Clock, type Context, Database, Events, LysError, type Query } from '@lys/core';
import { MembershipService } from '@lys/organization';
import { SignInMethod, SignInMethodChanged, type User } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { addressOf, type Identity } from '../provider/identity.js';
import { methodOf } from '../provider/provider.js';
import { Providers } from '../provider/providers.js';
import { UserSsoLink } from './link.entity.js';

const system = (ctx: Context): Context =>
  ctx.asSystem('only this app writes links, once a provider has vouched');

export const identityTaken = (): LysError =>
  new LysError('SSO_EXTERNAL_ID_CONFLICT', 'This identity is linked to another account.', { status: 409 });

/** The identities that sign in as users. */
@Injectable()
export class Links extends SignInMethod {
  constructor(
    private readonly providers: Providers,
    private readonly memberships: MembershipService,
    private readonly database: Database,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {
    super();
  }

  all(ctx: Context): Query<UserSsoLink> {
    return this.database.query(system(ctx), UserSsoLink);
  }

  of(ctx: Context, { digest }: Identity): Promise<UserSsoLink | undefined> {
    return this.all(ctx).where({ identityDigest: digest }).first();
  }

  /** `user` is locked, or has just been made. */
  async add(ctx: Context, { id: userId, emailAddress }: User, identity: Identity): Promise<void> {
    const { provider, issuer, externalId, digest: identityDigest } = identity;
    const holder = (await this.of(ctx, identity))?.userId;
    if (holder && holder !== userId) throw identityTaken();
    const earlier = await this.all(ctx).where({ userId, provider }).first();
    if (holder || earlier?.issuer === issuer)
      throw new LysError('SSO_ACCOUNT_ALREADY_LINKED', 'This account has a link to that provider already.', {
        status: 409,
      });
    // The name has gone to another issuer, so that link opens nothing.
    if (earlier) await this.all(ctx).withId(earlier.id).deleteAll();
    const externalEmail = addressOf(identity);
    const isVouchedFor = identity.isVerified && externalEmail === emailAddress.address;
    const isProvisional = !emailAddress.validatedAt && !isVouchedFor;
    const values = { userId, provider, issuer, externalId, identityDigest, externalEmail, isProvisional };
    await this.database
      .create(system(ctx), UserSsoLink, { ...values, linkedAt: this.clock.date() })
      .catch((error: unknown) => {
        throw error instanceof LysError && error.code === 'CONFLICT' ? identityTaken() : error;
      });
    await this.events.emit(ctx, new SignInMethodChanged(userId, 'sso_linked', shownAs(provider)));
  }

  async remove(ctx: Context, { id, userId, provider }: UserSsoLink): Promise<void> {
    await this.all(ctx).withId(id).deleteAll();
    await this.events.emit(ctx, new SignInMethodChanged(userId, 'sso_unlinked', shownAs(provider)));
  }

  override async isWayIn(ctx: Context, userId: string): Promise<boolean> {
    for (const link of await this.all(ctx).where({ userId }).many()) {
      const provider = await this.providers.find(ctx, link.provider);
      if (provider?.issuer !== link.issuer) continue;
      if (!provider.tenant || (await this.isMember(ctx, userId, provider.tenant.clientId))) return true;
    }
    return false;
  }

  isMember(ctx: Context, userId: string, clientId: string): Promise<boolean> {
    return this.memberships.ofUser(system(ctx), userId, clientId).exists();
  }
}

/** Each of the user's clients is told, and none may learn of another. */
const shownAs = (provider: string): string => (provider.startsWith('client-') ? 'sso' : methodOf(provider));
