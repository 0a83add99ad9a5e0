import { GivesWay } from '@lys/core';
import { OneLine } from '@lys/organization';
import { Field, InputType } from '@nestjs/graphql';
import { ArrayMaxSize, ArrayNotEmpty } from 'class-validator';

@InputType()
@GivesWay()
export class CreateApiKeyInput {
  @Field() @OneLine(100) name!: string;

  @Field(() => [String], { description: 'Of webservices and rights that the caller holds in their client.' })
  @ArrayNotEmpty()
  @ArrayMaxSize(5000)
  webserviceCodes!: string[];

  @Field(() => Date, { nullable: true }) expiresAt?: Date;
}
