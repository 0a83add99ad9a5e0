import { CONNECTED, Context, Ctx, GivesWay, LysConnection, LysCreation, type Query } from '@lys/core';
import { type Client, ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { AddClientInput } from './own-client.inputs.js';
import { OwnClients } from './own-clients.js';

const signedIn = { accessLevels: [CONNECTED], licensed: false };

@GivesWay()
@Resolver()
export class OwnClientWebservices {
  constructor(private readonly clients: OwnClients) {}

  @LysConnection(ClientNode, {
    ...signedIn,
    orderBy: ['name', 'createdAt'],
    description: "Lists the caller's clients, by name. Send the id of one as X-Client-Id to act in it.",
  })
  myClients(
    @Ctx() ctx: Context,
    @Args('search', { nullable: true }) search?: string,
  ): Promise<Query<Client>> {
    return this.clients.list(ctx, search);
  }

  @LysCreation(ClientNode, { ...signedIn, description: 'Creates a further client, which the caller owns.' })
  addClient(@Ctx() ctx: Context, @Args('inputs') inputs: AddClientInput): Promise<Client> {
    return this.clients.add(ctx, inputs.name);
  }
}
