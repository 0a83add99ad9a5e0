import { GivesWay } from '@lys/core';
import { OneLine } from '@lys/organization';
import { Field, InputType } from '@nestjs/graphql';

@InputType()
@GivesWay()
export class CreateClientWithSSOInput {
  @Field() ssoToken!: string;
  @Field() @OneLine(255) clientName!: string;
  @Field({ nullable: true }) languageCode?: string;
  @Field({ nullable: true, description: "Default: the provider's." }) firstName?: string;
  @Field({ nullable: true, description: "Default: the provider's." }) lastName?: string;
  @Field({ nullable: true }) genderCode?: string;
}
