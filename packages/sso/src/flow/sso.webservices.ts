import { Context, Ctx, GivesWay, LysCreation, LysQuery } from '@lys/core';
import { type Client, ClientNode } from '@lys/organization';
import { checkAddress } from '@lys/user-auth';
import { Args, Resolver } from '@nestjs/graphql';
import type { Provider } from '../provider/provider.js';
import { Providers } from '../provider/providers.js';
import { SignUps } from './sign-ups.js';
import { CreateClientWithSSOInput } from './sso.inputs.js';
import { SSOProviderNode, SSOProvidersNode, SSOSessionNode } from './sso.node.js';

const everyone = { public: true, licensed: false };

@GivesWay()
@Resolver()
export class SsoWebservices {
  constructor(
    private readonly providers: Providers,
    private readonly signUps: SignUps,
  ) {}

  @LysQuery(() => SSOProvidersNode, {
    ...everyone,
    description: 'The providers that anyone can sign in with, or link.',
  })
  ssoProviders(@Ctx() ctx: Context): SSOProvidersNode {
    return { providers: this.providers.ofHost.map((provider) => this.shown(ctx, provider)) };
  }

  @LysQuery(() => SSOProviderNode, {
    ...everyone,
    nullable: true,
    description: "The provider of the client that has proved an address's domain, or null.",
  })
  async ssoProviderFor(
    @Ctx() ctx: Context,
    @Args('email') email: string,
  ): Promise<SSOProviderNode | undefined> {
    const provider = await this.providers.forAddress(ctx, checkAddress(email, 'email'));
    return provider && this.shown(ctx, provider);
  }

  @LysQuery(() => SSOSessionNode, {
    public: 'signed-out',
    licensed: false,
    nullable: true,
    description: 'Whom an sso_token stands for, or null. It does not spend the token.',
  })
  ssoSession(@Ctx() ctx: Context, @Args('token') token: string): Promise<SSOSessionNode | undefined> {
    return this.signUps.preview(ctx, token);
  }

  @LysCreation(ClientNode, {
    ...everyone,
    description: 'Signs up with an sso_token: creates a client, and its owner, who has no password.',
  })
  createClientWithSso(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: CreateClientWithSSOInput,
  ): Promise<Client> {
    return this.signUps.complete(ctx, inputs);
  }

  private shown(ctx: Context, { id, name }: Provider): SSOProviderNode {
    return { providerId: id, name, loginUrl: this.providers.urlOf(ctx, id, 'login') };
  }
}
