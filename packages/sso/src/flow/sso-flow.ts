import { EmailingService } from '@lys/base';
import { Clock, type Context, Database, LysConfig, LysError } from '@lys/core';
import { SessionService, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { ssoLinkEmail } from '../link/link-email.js';
import { Links } from '../link/links.js';
import { addressOf, type Identity } from '../provider/identity.js';
import { methodOf, type Provider } from '../provider/provider.js';
import { SsoSettings } from '../sso-settings.js';
import { ClientArrivals } from './client-arrivals.js';
import { SignUps } from './sign-ups.js';

/** What each mode does with an identity. Each method gives the page of the front end to go to. */
@Injectable()
export class SsoFlow {
  constructor(
    private readonly links: Links,
    private readonly arrivals: ClientArrivals,
    private readonly signUps: SignUps,
    private readonly users: UserService,
    private readonly sessions: SessionService,
    private readonly emailings: EmailingService,
    private readonly database: Database,
    private readonly config: LysConfig,
    private readonly clock: Clock,
    private readonly settings: SsoSettings,
  ) {}

  /** It finds the link, and never an account by its address. */
  async login(ctx: Context, { id, tenant }: Provider, identity: Identity): Promise<string> {
    const userId =
      (await this.links.of(ctx, identity))?.userId ??
      (tenant && (await this.arrivals.newcomer(ctx, tenant, identity)));
    if (!userId || (tenant && !(await this.links.isMember(ctx, userId, tenant.clientId))))
      throw new LysError(
        'SSO_USER_NOT_FOUND',
        'This identity is linked to no account, or to one that was removed from the client.',
      );
    const provedAt = new Date(this.clock.now() - identity.ageMs);
    await this.sessions.open(ctx, userId, { method: methodOf(id), provedAt, confinedTo: tenant?.clientId });
    return this.config.frontPage('');
  }

  signUp(identity: Identity): string {
    return this.config.frontPage(this.settings.options.signUpPath, {
      sso_token: this.signUps.begin(identity),
    });
  }

  async link(
    ctx: Context,
    { id, name: providerName, tenant }: Provider,
    identity: Identity,
  ): Promise<string> {
    const admission = tenant && (await this.arrivals.admissionTo(tenant));
    await this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, ctx.userId);
      await this.links.add(ctx, user, identity);
      if (admission) await this.arrivals.existing(ctx, admission, user, identity);
      const to = { address: user.emailAddress.address, languageId: user.languageId, userId: user.id };
      await this.emailings.send(ctx, ssoLinkEmail, to, { providerName, externalEmail: addressOf(identity) });
    });
    return this.config.frontPage('/settings', { sso_linked: id });
  }
}
