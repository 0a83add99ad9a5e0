import {
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysConnection,
  LysDeletion,
  LysMutation,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
} from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import type { ApiKey } from './api-key.entity.js';
import { CreateApiKeyInput } from './api-key.inputs.js';
import { ApiKeyNode, NewApiKeyNode } from './api-key.node.js';
import { ApiKeyService } from './api-key.service.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@GivesWay()
@Resolver()
export class ApiKeyWebservices {
  constructor(private readonly keys: ApiKeyService) {}

  @LysMutation(() => NewApiKeyNode, {
    accessLevels: [ORGANIZATION_ROLE],
    licensed: false,
    sessionOnly: true,
    description: "Makes a key for the client that the caller acts in, with a part of the caller's rights.",
  })
  createApiKey(@Ctx() ctx: Context, @Args('inputs') inputs: CreateApiKeyInput): Promise<NewApiKeyNode> {
    return this.keys.issue(ctx, inputs);
  }

  @LysConnection(ApiKeyNode, { ...org, description: "Lists a client's keys, newest first." })
  allApiKeys(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Query<ApiKey> {
    return this.keys.query(ctx).whereGiven({ clientId }).orderBy('id', 'desc');
  }

  @LysDeletion(ApiKeyNode, { ...org, description: 'Deletes a key, which stops working within five seconds.' })
  revokeApiKey(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.keys.revoke(ctx, id);
  }
}
