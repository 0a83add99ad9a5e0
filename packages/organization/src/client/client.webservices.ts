import {
  Context,
  Ctx,
  IdArg,
  INTERNAL_SERVICE,
  LysQuery,
  LysConnection,
  LysCreation,
  LysEdition,
  LysGetter,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import type { Client } from './client.entity.js';
import { CreateClientInput, TransferClientOwnershipInput, UpdateClientInput } from './client.inputs.js';
import { ClientNode } from './client.node.js';
import { ClientService } from './client.service.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@Resolver()
export class ClientWebservices {
  constructor(private readonly clients: ClientService) {}

  @LysCreation(ClientNode, {
    public: true,
    licensed: false,
    description: 'Signs up: creates a client, and the user who owns it.',
  })
  createClient(@Ctx() ctx: Context, @Args('inputs') inputs: CreateClientInput): Promise<Client> {
    return this.clients.signUp(ctx, inputs.clientName, inputs);
  }

  @LysConnection(ClientNode, {
    accessLevels: [ROLE],
    licensed: false,
    orderBy: ['name', 'createdAt', 'updatedAt'],
    description: 'Lists the clients.',
  })
  allClients(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string): Query<Client> {
    return this.clients.search(ctx, search);
  }

  @LysGetter(ClientNode, { ...org, description: 'Gets one client.' })
  client(@Ctx() ctx: Context, @IdArg() id: string): Promise<Client> {
    return this.clients.get(ctx, id);
  }

  @LysEdition(ClientNode, { ...org, description: 'Renames a client.' })
  updateClient(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateClientInput,
  ): Promise<Client> {
    return this.clients.update(ctx, id, inputs);
  }

  @LysEdition(ClientNode, {
    accessLevels: [ORGANIZATION_ROLE],
    licensed: false,
    sessionOnly: true,
    description: 'Hands a client over from its owner to another member.',
  })
  transferClientOwnership(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: TransferClientOwnershipInput,
  ): Promise<Client> {
    return this.clients.transfer(ctx, id, inputs.newOwnerId);
  }

  @LysQuery(() => Boolean, {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    description: 'Says whether a client exists, for a service that holds none.',
  })
  clientExists(
    @Ctx() ctx: Context,
    @IdArg('id', () => ClientNode, { bare: true }) id: string,
  ): Promise<boolean> {
    return this.clients.query(ctx).withId(id).exists();
  }
}
