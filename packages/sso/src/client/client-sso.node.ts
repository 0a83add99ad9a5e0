import { EntityNode, GivesWay } from '@lys/core';
import { Field, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { ClientSsoDomain, ClientSsoProvider } from './client-sso.entity.js';
import { recordNameOf } from './domain-name.js';

@ObjectType()
@GivesWay()
export class ClientSsoProviderNode extends EntityNode(ClientSsoProvider) {
  @Field() name!: string;
  @Field() issuer!: string;
  @Field() oidcClientId!: string;
  @Field(() => [String]) defaultRoleCodes!: string[];
  @Field() trustsAddresses!: boolean;
}

@ObjectType()
@GivesWay()
export class ClientSsoDomainNode extends EntityNode(ClientSsoDomain) {
  @Field() name!: string;
  @Field({ description: 'What the TXT record must say.' }) recordValue!: string;
  @Field(() => Date, { nullable: true }) verifiedAt?: Date;
}

@Resolver(() => ClientSsoDomainNode)
export class ClientSsoDomainFields {
  @ResolveField(() => String, { description: 'Where the TXT record goes.' })
  recordName(@Parent() { name }: ClientSsoDomain): string {
    return recordNameOf(name);
  }
}

@ObjectType()
@GivesWay()
export class ClientSsoNode {
  @Field({ description: 'The redirect URI to register at the provider.' }) callbackUrl!: string;
  @Field() loginUrl!: string;
  @Field({ description: 'Whether it is the only way into the client.' }) isRequired!: boolean;
  @Field(() => ClientSsoProviderNode, { nullable: true }) provider?: object;
  @Field(() => [ClientSsoDomainNode]) domains!: object[];
}
