import {
  ClientPurging,
  type Context,
  Database,
  Events,
  GrantCache,
  LysError,
  OnEvent,
  type Query,
  Sealer,
} from '@lys/core';
import {
  type Client,
  ClientActivity,
  ClientService,
  MembershipService,
  refuseUnlessOwner,
} from '@lys/organization';
import { SessionService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { Links } from '../link/links.js';
import { OpenIdConnect } from '../provider/openid-connect.js';
import { issuerIn, methodOf, providerIdOf } from '../provider/provider.js';
import { Providers } from '../provider/providers.js';
import { SsoSettings } from '../sso-settings.js';
import { ClientSsoDomain, ClientSsoProvider, SEALED_AS } from './client-sso.entity.js';
import type { ConfigureClientSsoInput } from './client-sso.inputs.js';
import type { ClientSsoNode } from './client-sso.node.js';

const system = (ctx: Context): Context => ctx.asSystem("only the client's owner gets here");

/** Sets up a client's own provider. Whoever does can sign in as any of its linked members, so only its owner may. */
@Injectable()
export class ClientProviders {
  constructor(
    private readonly clients: ClientService,
    private readonly memberships: MembershipService,
    private readonly sessions: SessionService,
    private readonly providers: Providers,
    private readonly oidc: OpenIdConnect,
    private readonly links: Links,
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly grants: GrantCache,
    private readonly events: Events,
    private readonly settings: SsoSettings,
  ) {}

  async describe(ctx: Context, given?: string): Promise<ClientSsoNode> {
    const { id: clientId, lysSignInMethod } = await this.clients.chosen(ctx, given);
    return {
      callbackUrl: this.providers.urlOf(ctx, providerIdOf(clientId), 'callback'),
      loginUrl: this.providers.urlOf(ctx, providerIdOf(clientId), 'login'),
      isRequired: !!lysSignInMethod,
      provider: await this.database.query(ctx, ClientSsoProvider).where({ clientId }).first(),
      domains: await this.database.query(ctx, ClientSsoDomain).where({ clientId }).orderBy('name').many(),
    };
  }

  /** It asks the provider, so call it outside a transaction. What is left out stays as it was. */
  async configure(ctx: Context, inputs: ConfigureClientSsoInput): Promise<ClientSsoNode> {
    const { id: clientId, name: clientName } = await this.owned(ctx, inputs.clientId);
    const issuer = await this.checkIssuer(clientId, inputs.issuer);
    const { oidcClientId, oidcClientSecret } = inputs;

    await this.database.transaction(ctx, async (ctx) => {
      const client = await this.lockOwned(ctx, clientId);
      const before = await this.rowOf(ctx, clientId).first();
      const isNew = before?.issuer !== issuer;
      // The old secret must not be sent to whatever address is named next.
      if (isNew && !oidcClientSecret) throw LysError.at('oidcClientSecret', 'is required for a new issuer');
      if (before && before.oidcClientId !== oidcClientId) refuseWhileRequired(client);
      if (isNew && before) await this.drop(ctx, client);
      const defaultRoleCodes = inputs.defaultRoleCodes ?? before?.defaultRoleCodes ?? [];
      await this.memberships.planAdmission(ctx, { clientId, roleCodes: defaultRoleCodes });
      const shown = {
        issuer,
        oidcClientId,
        defaultRoleCodes,
        name: inputs.name ?? before?.name ?? [...clientName].slice(0, 100).join(''),
        trustsAddresses: inputs.trustsAddresses ?? (!isNew && before.trustsAddresses),
      };
      const values = {
        ...shown,
        sealedSecret: oidcClientSecret ? this.sealer.seal(SEALED_AS, oidcClientSecret) : undefined,
      };
      if (isNew) await this.database.create(system(ctx), ClientSsoProvider, { clientId, ...values });
      else await this.database.update(system(ctx), ClientSsoProvider, before.id, values);
      await this.events.emit(ctx, new ClientActivity(clientId, 'sso.configured', shown));
    });
    return this.describe(ctx, clientId);
  }

  async require(ctx: Context, given: string | undefined, isRequired: boolean): Promise<ClientSsoNode> {
    const { id, lysSignInMethod } = await this.lockOwned(ctx, given);
    if (isRequired === !!lysSignInMethod) return this.describe(ctx, id);
    const method = methodOf(providerIdOf(id));
    if (
      isRequired &&
      ((await this.sessions.proofOf(ctx))?.method !== method ||
        !(await this.providers.find(ctx, providerIdOf(id))))
    )
      throw new LysError('CONFLICT', "Sign in through the client's provider first, to show that it works.");
    await this.clients.update(system(ctx), id, { lysSignInMethod: isRequired ? method : null });
    ctx.afterCommit(() => this.grants.forget());
    await this.events.emit(ctx, new ClientActivity(id, 'sso.rule_changed', { isRequired }));
    return this.describe(ctx, id);
  }

  async delete(ctx: Context, given?: string): Promise<void> {
    const client = await this.lockOwned(ctx, given);
    if (!(await this.rowOf(ctx, client.id).exists()))
      throw new LysError('NOT_FOUND', 'This client has no provider.');
    await this.drop(ctx, client);
    await this.events.emit(ctx, new ClientActivity(client.id, 'sso.deleted'));
  }

  /** Links and sessions are their users' own, so a purge would not find them. */
  @OnEvent(ClientPurging)
  async forget(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    await this.links
      .all(ctx)
      .where({ provider: providerIdOf(clientId) })
      .deleteInBatches();
    await this.sessions.endOpenedBy(ctx, methodOf(providerIdOf(clientId)));
  }

  async owned(ctx: Context, clientId?: string): Promise<Client> {
    const client = await this.clients.chosen(ctx, clientId);
    refuseUnlessOwner(ctx, client, 'set up single sign-on for');
    return client;
  }

  async lockOwned(ctx: Context, clientId?: string): Promise<Client> {
    const { id } = await this.owned(ctx, clientId);
    return this.clients.query(ctx).withId(id).forUpdate().one();
  }

  private async drop(ctx: Context, client: Client): Promise<void> {
    refuseWhileRequired(client);
    await this.rowOf(ctx, client.id).deleteAll();
    await this.forget(ctx, { clientId: client.id });
  }

  private async checkIssuer(clientId: string, written: string): Promise<string> {
    const issuer = issuerIn(await this.settings.guard.checkUrl(written, 'issuer'));
    if (!issuer) throw LysError.at('issuer', 'must be a URL with no query, such as https://example.okta.com');
    const tenant = { clientId, defaultRoleCodes: [], trustsAddresses: false };
    // Discovery sends no credentials.
    const draft = {
      id: providerIdOf(clientId),
      name: '',
      issuer,
      clientId: 'none',
      clientSecret: 'none',
      tenant,
    };
    await this.oidc.check(draft).catch(({ detail }: LysError) => {
      throw LysError.at('issuer', `cannot be used. ${detail}`);
    });
    return issuer;
  }

  private rowOf(ctx: Context, clientId: string): Query<ClientSsoProvider> {
    return this.database.query(system(ctx), ClientSsoProvider).where({ clientId });
  }
}

function refuseWhileRequired({ lysSignInMethod }: Client): void {
  if (lysSignInMethod)
    throw new LysError(
      'CONFLICT',
      'This provider is the only way into the client. Call requireClientSso to end that first.',
    );
}
