import { GivesWay } from '@lys/core';
import { Field, InputType } from '@nestjs/graphql';
import { ArrayMaxSize, ArrayNotEmpty, IsOptional } from 'class-validator';

@InputType()
@GivesWay()
export class CreateWebhookEndpointInput {
  @Field() url!: string;
  @Field(() => [String]) @ArrayNotEmpty() @ArrayMaxSize(1000) eventTypes!: string[];
}

@InputType()
@GivesWay()
export class UpdateWebhookEndpointInput {
  @Field({ nullable: true }) url?: string;
  @Field(() => [String], { nullable: true })
  @IsOptional()
  @ArrayNotEmpty()
  @ArrayMaxSize(1000)
  eventTypes?: string[];
  @Field({ nullable: true, description: 'While it is paused, its events wait. false sends them.' })
  paused?: boolean;
}
