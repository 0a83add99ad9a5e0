import { GivesWay, IdField } from '@lys/core';
import { ClientNode, OneLine } from '@lys/organization';
import { Field, InputType } from '@nestjs/graphql';
import { ArrayMaxSize, IsOptional } from 'class-validator';

@InputType({ isAbstract: true })
@GivesWay()
class InClientInput {
  @IdField(() => ClientNode, { nullable: true, description: "Defaults to the caller's client." })
  clientId?: string;
}

@InputType()
@GivesWay()
export class ConfigureClientSsoInput extends InClientInput {
  @Field() issuer!: string;
  @Field() @OneLine(255) oidcClientId!: string;

  @Field({ nullable: true, description: 'Leave it out to keep it, while the issuer stays.' })
  @IsOptional()
  @OneLine(2000)
  oidcClientSecret?: string;

  @Field({ nullable: true, description: "For its button. Default: the client's name." })
  @IsOptional()
  @OneLine(100)
  name?: string;

  @Field(() => [String], { nullable: true, description: 'For those who join through it.' })
  @IsOptional()
  @ArrayMaxSize(20)
  defaultRoleCodes?: string[];

  @Field({
    nullable: true,
    description: 'For a provider that sends no email_verified, and whose addresses only you set.',
  })
  trustsAddresses?: boolean;
}

@InputType()
@GivesWay()
export class RequireClientSsoInput extends InClientInput {
  @Field() isRequired!: boolean;
}

@InputType()
@GivesWay()
export class AddClientSsoDomainInput extends InClientInput {
  @Field({ description: 'Such as example.com. A subdomain is proved by itself.' }) name!: string;
}
