import { Context, Database, LysError, LysLogger } from '@lys/core';
import { type Admission, MembershipService } from '@lys/organization';
import { AccountClaims, type User, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { Removals } from '../client/removals.js';
import { Links } from '../link/links.js';
import { addressOf, type Identity } from '../provider/identity.js';
import type { Provider } from '../provider/provider.js';
import { Providers } from '../provider/providers.js';

type Tenant = NonNullable<Provider['tenant']>;

const system = (ctx: Context): Context =>
  ctx.asSystem("the client's provider vouches for them, and its owner chose their roles");

/** Lets a client's people join it through its own provider. */
@Injectable()
export class ClientArrivals {
  constructor(
    private readonly providers: Providers,
    private readonly links: Links,
    private readonly removals: Removals,
    private readonly claims: AccountClaims,
    private readonly users: UserService,
    private readonly memberships: MembershipService,
    private readonly database: Database,
    private readonly logger: LysLogger,
  ) {}

  /** Gives the id of an account that is new, or that this client alone had invited. */
  async newcomer(caller: Context, tenant: Tenant, identity: Identity): Promise<string> {
    const email = await this.vouchedAddress(caller, tenant, identity);
    const admission = await this.admissionTo(tenant);
    return this.database.transaction(system(caller), async (ctx) => {
      if (await this.claims.isClaimed(ctx, email, tenant.clientId))
        throw new LysError(
          'SSO_LINK_REQUIRED',
          'This address has an account. Sign in to it, and link the provider.',
        );
      const { id } = await this.claims.claim(ctx, {
        email,
        firstName: identity.firstName,
        lastName: identity.lastName,
      });
      await this.links.add(ctx, await this.users.lock(ctx, id), identity);
      await this.admit(ctx, id, admission);
      return id;
    });
  }

  /** For a signed-in user, locked, who links the provider. */
  async existing(
    ctx: Context,
    admission: Admission,
    { id, emailAddress }: User,
    identity: Identity,
  ): Promise<void> {
    if (
      (await this.vouchedAddress(ctx, { clientId: admission.client.id }, identity)) !== emailAddress.address
    )
      throw new LysError(
        'SSO_EMAIL_MISMATCH',
        "The provider knows you by another address than your account's.",
      );
    await this.admit(ctx, id, admission);
  }

  /** The default roles that still exist. Call it outside a transaction. */
  async admissionTo({ clientId, defaultRoleCodes }: Tenant): Promise<Admission> {
    // With no caller, whose own rights would otherwise decide which roles can be given.
    const plan = (roleCodes: string[]): Promise<Admission> =>
      this.memberships.planAdmission(system(Context.anonymous()), { clientId, roleCodes });
    const codes: string[] = [];
    for (const code of defaultRoleCodes) {
      try {
        await plan([code]);
        codes.push(code);
      } catch (error) {
        if (!(error instanceof LysError) || error.getStatus() >= 500) throw error;
        this.logger.warn('A default role of single sign-on can no longer be given', { clientId, code });
      }
    }
    return plan(codes);
  }

  private async vouchedAddress(
    ctx: Context,
    { clientId }: Pick<Tenant, 'clientId'>,
    identity: Identity,
  ): Promise<string> {
    const address = addressOf(identity);
    if (!identity.isVerified)
      throw new LysError('SSO_EMAIL_NOT_VERIFIED', 'The provider does not say that the address is verified.');
    if ((await this.providers.forAddress(ctx, address))?.tenant?.clientId !== clientId)
      throw new LysError('SSO_DOMAIN_NOT_VERIFIED', "The client has not proved this address's domain.");
    if (await this.removals.has(ctx, clientId, address))
      throw new LysError(
        'SSO_USER_NOT_FOUND',
        'The client has removed this person. It can invite them again.',
      );
    return address;
  }

  private async admit(ctx: Context, userId: string, admission: Admission): Promise<void> {
    if (!(await this.links.isMember(ctx, userId, admission.client.id)))
      await this.memberships.admit(ctx, userId, admission);
  }
}
