import { type Context, Database, Routes, Sealer } from '@lys/core';
import { ClientService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { ClientSsoDomain, ClientSsoProvider, SEALED_AS } from '../client/client-sso.entity.js';
import { SsoSettings } from '../sso-settings.js';
import { clientIdOf, type Provider, providerIdOf } from './provider.js';

const system = (ctx: Context): Context => ctx.asSystem('whoever signs in is in no client yet');

/** Finds the providers that can be signed in with. */
@Injectable()
export class Providers {
  readonly ofHost: readonly Provider[];

  constructor(
    private readonly clients: ClientService,
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly routes: Routes,
    { options }: SsoSettings,
  ) {
    this.ofHost = Object.entries(options.providers).map(([id, given]) => ({
      ...given,
      id,
      name: given.name ?? id.replace(/^./, (first) => first.toUpperCase()),
    }));
  }

  /** A client's counts while the client is open and has proved a domain. */
  async find(ctx: Context, id: string): Promise<Provider | undefined> {
    const clientId = clientIdOf(id);
    if (!clientId) return this.ofHost.find((provider) => provider.id === id);
    const row = await this.database
      .query(system(ctx), ClientSsoProvider)
      .where({ clientId })
      .addSelect('sealedSecret')
      .first();
    const proved = this.database
      .query(system(ctx), ClientSsoDomain)
      .where({ clientId, provedName: Not(IsNull()) });
    if (!row || !(await proved.exists()) || (await this.clients.isClosed(ctx, clientId))) return undefined;
    const clientSecret = this.sealer.open(SEALED_AS, row.sealedSecret);
    return { id, name: row.name, issuer: row.issuer, clientId: row.oidcClientId, clientSecret, tenant: row };
  }

  /** That of the client which has proved the address's domain. */
  async forAddress(ctx: Context, address: string): Promise<Provider | undefined> {
    const provedName = address.slice(address.lastIndexOf('@') + 1);
    const domain = await this.database.query(system(ctx), ClientSsoDomain).where({ provedName }).first();
    return domain && this.find(ctx, providerIdOf(domain.clientId));
  }

  urlOf(ctx: Context, providerId: string, route: 'login' | 'callback'): string {
    return this.routes.urlOf(ctx, `/auth/sso/${providerId}/${route}`);
  }
}
