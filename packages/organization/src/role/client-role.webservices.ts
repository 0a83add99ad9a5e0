import {
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { ClientNode } from '../client/client.node.js';
import type { ClientRole } from './client-role.entity.js';
import { CreateClientRoleInput, UpdateClientRoleInput } from './client-role.inputs.js';
import { ClientRoleNode } from './client-role.node.js';
import { ClientRoleService } from './client-role.service.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@GivesWay()
@Resolver()
export class ClientRoleWebservices {
  constructor(private readonly roles: ClientRoleService) {}

  @LysConnection(ClientRoleNode, { ...org, description: "Lists a client's own roles, by name." })
  allClientRoles(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Query<ClientRole> {
    return this.roles.query(ctx).whereGiven({ clientId }).orderBy('name');
  }

  @LysCreation(ClientRoleNode, {
    ...org,
    description: 'Makes a role for one client, from what the caller holds there.',
  })
  createClientRole(@Ctx() ctx: Context, @Args('inputs') inputs: CreateClientRoleInput): Promise<ClientRole> {
    return this.roles.define(ctx, inputs);
  }

  @LysEdition(ClientRoleNode, {
    ...org,
    description: "Changes the given parts of a client's role, for all who hold it.",
  })
  updateClientRole(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateClientRoleInput,
  ): Promise<ClientRole> {
    return this.roles.edit(ctx, id, inputs);
  }

  @LysDeletion(ClientRoleNode, { ...org, description: "Deletes a client's role. Its holders lose it." })
  deleteClientRole(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.roles.remove(ctx, id);
  }
}
