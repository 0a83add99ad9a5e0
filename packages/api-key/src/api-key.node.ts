import { EntityNode, GivesWay } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';
import { ApiKey } from './api-key.entity.js';

@ObjectType()
@GivesWay()
export class ApiKeyNode extends EntityNode(ApiKey) {
  @Field(() => ID) clientId!: string;
  @Field(() => ID) makerId!: string;
  @Field() name!: string;
  @Field({ description: 'Its prefix and its last four characters.' }) hint!: string;
  @Field(() => [String]) webserviceCodes!: string[];
  @Field(() => Date, { nullable: true }) expiresAt?: Date;
  @Field(() => Date, { nullable: true, description: 'To the minute.' }) lastUsedAt?: Date;
}

@ObjectType()
@GivesWay()
export class NewApiKeyNode {
  @Field({ description: 'For Authorization: Bearer. It is never shown again.' }) key!: string;
  @Field(() => ApiKeyNode) apiKey!: object;
}
