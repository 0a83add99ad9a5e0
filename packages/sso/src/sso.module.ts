import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { ClientDomains } from './client/client-domains.js';
import { ClientProviders } from './client/client-providers.js';
import { ClientSsoDomain, ClientSsoProvider, ClientSsoRemoval } from './client/client-sso.entity.js';
import {
  ClientSsoDomainFields,
  ClientSsoDomainNode,
  ClientSsoProviderNode,
} from './client/client-sso.node.js';
import { ClientSsoWebservices } from './client/client-sso.webservices.js';
import { Removals } from './client/removals.js';
import { ClientArrivals } from './flow/client-arrivals.js';
import { SignUps } from './flow/sign-ups.js';
import { SsoFlow } from './flow/sso-flow.js';
import { SsoRoutes } from './flow/sso-routes.js';
import { SsoWebservices } from './flow/sso.webservices.js';
import { LinkUpkeep } from './link/link-upkeep.js';
import { UserSsoLink } from './link/link.entity.js';
import { UserSSOLinkNode } from './link/link.node.js';
import { LinkWebservices } from './link/link.webservices.js';
import { Links } from './link/links.js';
import { createSso } from './migrations/0001-create-sso.js';
import { OpenIdConnect } from './provider/openid-connect.js';
import { ProviderRequests } from './provider/provider-requests.js';
import { Providers } from './provider/providers.js';
import { type SsoOptions, SsoSettings } from './sso-settings.js';

/** Single sign-on with OpenID Connect, through the host's providers or a client's own. */
@LysApp({
  name: 'sso',
  requires: [OrganizationModule],
  entities: [UserSsoLink, ClientSsoProvider, ClientSsoDomain, ClientSsoRemoval],
  nodes: [UserSSOLinkNode, ClientSsoProviderNode, ClientSsoDomainNode, ClientSsoDomainFields],
  webservices: [SsoWebservices, LinkWebservices, ClientSsoWebservices],
  providers: [
    ...[Providers, ProviderRequests, OpenIdConnect, Links, LinkUpkeep],
    ...[SsoRoutes, SsoFlow, SignUps, ClientArrivals, ClientProviders, ClientDomains, Removals],
    { provide: SsoSettings, useValue: new SsoSettings({}) },
  ],
  migrations: [createSso],
})
@GivesWay()
export class SsoModule {
  static forRoot(options: SsoOptions = {}): DynamicModule {
    return SsoModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<SsoOptions>): DynamicModule {
    return withOptions(SsoModule, SsoSettings, options);
  }
}
