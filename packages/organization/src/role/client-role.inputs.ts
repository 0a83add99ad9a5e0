import { GivesWay, IdField } from '@lys/core';
import { Field, InputType } from '@nestjs/graphql';
import { ArrayMaxSize, IsOptional } from 'class-validator';
import { ClientNode } from '../client/client.node.js';
import { OneLine } from '../one-line.js';

@InputType()
@GivesWay()
export class CreateClientRoleInput {
  @Field() @OneLine(100) name!: string;

  @Field(() => [String], { description: 'Of webservices and rights that the caller holds.' })
  @ArrayMaxSize(5000)
  webserviceCodes!: string[];

  @IdField(() => ClientNode, { nullable: true, description: "Defaults to the caller's client." })
  clientId?: string;
}

@InputType()
@GivesWay()
export class UpdateClientRoleInput {
  @Field({ nullable: true }) @IsOptional() @OneLine(100) name?: string;

  @Field(() => [String], {
    nullable: true,
    description: 'All of them: those that are not listed are taken away.',
  })
  @IsOptional()
  @ArrayMaxSize(5000)
  webserviceCodes?: string[];
}
