import {
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysMutation,
  LysQuery,
  ORGANIZATION_ROLE,
  SuccessNode,
} from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { ClientDomains } from './client-domains.js';
import { ClientProviders } from './client-providers.js';
import type { ClientSsoDomain } from './client-sso.entity.js';
import {
  AddClientSsoDomainInput,
  ConfigureClientSsoInput,
  RequireClientSsoInput,
} from './client-sso.inputs.js';
import { ClientSsoDomainNode, ClientSsoNode } from './client-sso.node.js';

const owner = { accessLevels: [ORGANIZATION_ROLE], licensed: false, sessionOnly: true };
const ClientId = (): ParameterDecorator => IdArg('clientId', () => ClientNode, { nullable: true });

@GivesWay()
@Resolver()
export class ClientSsoWebservices {
  constructor(
    private readonly providers: ClientProviders,
    private readonly domains: ClientDomains,
  ) {}

  @LysQuery(() => ClientSsoNode, { ...owner, description: "A client's own provider, and its domains." })
  clientSso(@Ctx() ctx: Context, @ClientId() clientId?: string): Promise<ClientSsoNode> {
    return this.providers.describe(ctx, clientId);
  }

  @LysMutation(() => ClientSsoNode, {
    ...owner,
    recentProof: true,
    transaction: false,
    description: "Sets a client's own provider. A new issuer ends the links and sessions of the old one.",
  })
  configureClientSso(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: ConfigureClientSsoInput,
  ): Promise<ClientSsoNode> {
    return this.providers.configure(ctx, inputs);
  }

  @LysMutation(() => ClientSsoNode, {
    ...owner,
    recentProof: true,
    description: 'Says whether that provider is the only way into the client.',
  })
  requireClientSso(
    @Ctx() ctx: Context,
    @Args('inputs') { clientId, isRequired }: RequireClientSsoInput,
  ): Promise<ClientSsoNode> {
    return this.providers.require(ctx, clientId, isRequired);
  }

  @LysMutation(() => SuccessNode, {
    ...owner,
    recentProof: true,
    description: "Removes a client's provider, with its links and sessions.",
  })
  async deleteClientSso(@Ctx() ctx: Context, @ClientId() clientId?: string): Promise<SuccessNode> {
    await this.providers.delete(ctx, clientId);
    return { succeed: true };
  }

  @LysCreation(ClientSsoDomainNode, {
    ...owner,
    recentProof: true,
    description: 'Gives the TXT record that proves a domain.',
  })
  addClientSsoDomain(
    @Ctx() ctx: Context,
    @Args('inputs') { clientId, name }: AddClientSsoDomainInput,
  ): Promise<ClientSsoDomain> {
    return this.domains.add(ctx, clientId, name);
  }

  @LysEdition(ClientSsoDomainNode, {
    ...owner,
    transaction: false,
    description: "Looks for a domain's TXT record.",
  })
  verifyClientSsoDomain(@Ctx() ctx: Context, @IdArg() id: string): Promise<ClientSsoDomain> {
    return this.domains.verify(ctx, id);
  }

  @LysDeletion(ClientSsoDomainNode, {
    ...owner,
    recentProof: true,
    description: 'Removes a domain. Those who joined by it stay.',
  })
  deleteClientSsoDomain(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.domains.delete(ctx, id);
  }
}
