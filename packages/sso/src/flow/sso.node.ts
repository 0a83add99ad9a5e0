import { GivesWay } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';

@ObjectType()
@GivesWay()
export class SSOProviderNode {
  @Field() providerId!: string;
  @Field() name!: string;
  @Field({ description: 'Send the browser there. It takes ?mode=login, signup or link.' }) loginUrl!: string;
}

@ObjectType()
@GivesWay()
export class SSOProvidersNode {
  @Field(() => [SSOProviderNode]) providers!: SSOProviderNode[];
}

@ObjectType()
@GivesWay()
export class SSOSessionNode {
  @Field() email!: string;
  @Field({ nullable: true }) firstName?: string;
  @Field({ nullable: true }) lastName?: string;
  @Field() provider!: string;
}
